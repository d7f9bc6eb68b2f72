#include "common/secure/peer_list.h"

#include <charconv>

#include "common/base/errors.h"
#include "common/secure/pairing_text.h"

namespace airpane::secure {
namespace {

constexpr std::string_view kPeerFileMagic = "airpane-peers";
constexpr std::string_view kPeerFileVersion = "1";

// Removes the text up to the next delimiter, and that too.
std::string_view take_until(std::string_view& text, char delimiter) {
  const std::string_view taken = text.substr(0, text.find(delimiter));
  text.remove_prefix(std::min(taken.size() + 1, text.size()));
  return taken;
}

std::string_view take_line(std::string_view& text) {
  const std::string_view line = take_until(text, '\n');
  return line.substr(0, line.find_last_not_of(" \t\r") + 1);
}

bool take_hex(std::string_view& line, ByteSpan bytes) {
  const std::string_view word = take_until(line, ' ');
  if (word.size() != 2 * bytes.size()) return false;
  for (size_t i = 0; i < bytes.size(); ++i) {
    const char* digits = word.data() + 2 * i;
    if (std::from_chars(digits, digits + 2, bytes[i], 16).ptr != digits + 2) return false;
  }
  return true;
}

void check_heading(std::string_view line) {
  constexpr std::string_view kByteOrderMark = "\ufeff";
  if (line.starts_with(kByteOrderMark)) line.remove_prefix(kByteOrderMark.size());
  if (take_until(line, ' ') != kPeerFileMagic) throw Failure("it is damaged at line 1");
  if (line != kPeerFileVersion) {
    throw Failure("it has format version '{}', and this airpane reads version {}", tidy_name(line),
                  kPeerFileVersion);
  }
}

bool read_entry(std::string_view line, PeerList& list) {
  if (line.empty()) return true;
  const std::string_view keyword = take_until(line, ' ');
  if (keyword == "self" && !list.own_id) return take_hex(line, list.own_id.emplace()) && line.empty();
  Peer peer;
  if (keyword != "peer" || !take_hex(line, peer.id) || !take_hex(line, peer.key)) return false;
  peer.name = tidy_name(line);
  list.add(std::move(peer));
  return true;
}

}  // namespace

void PeerList::add(Peer peer) {
  std::erase_if(peers, [&](const Peer& known) { return known.id == peer.id && known.key == peer.key; });
  if (peers.size() == kMaxPeers) peers.erase(peers.begin());
  peers.push_back(std::move(peer));
}

std::string to_hex(ByteView bytes) {
  std::string hex;
  for (const uint8_t byte : bytes) hex += fmt::format("{:02x}", byte);
  return hex;
}

std::string format_peer_list(const PeerList& list) {
  std::string text = fmt::format("{} {}\n", kPeerFileMagic, kPeerFileVersion);
  if (list.own_id) text += fmt::format("self {}\n", to_hex(*list.own_id));
  for (const Peer& peer : list.peers) {
    text += fmt::format("peer {} {} {}\n", to_hex(peer.id), to_hex(peer.key), peer.name);
  }
  return text;
}

PeerList parse_peer_list(std::string_view text) {
  if (text.size() > kMaxPeerFileBytes) throw Failure("it is damaged: over {} bytes long", kMaxPeerFileBytes);
  check_heading(take_line(text));
  PeerList list;
  for (int number = 2; !text.empty(); ++number) {
    if (!read_entry(take_line(text), list)) throw Failure("it is damaged at line {}", number);
  }
  return list;
}

}  // namespace airpane::secure
