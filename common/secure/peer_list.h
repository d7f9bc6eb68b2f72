// The peers that one end remembers, and their form in a file: docs/security.md.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/secure/keys.h"

namespace airpane::secure {

// When the list is full, the peer that paired longest ago gives way.
inline constexpr size_t kMaxPeers = 256;
inline constexpr size_t kMaxPeerFileBytes = 64 << 10;

struct Peer {
  Token id{};  // a receiver's own id, or the id of a sender's key
  Key key{};
  std::string name;

  bool operator==(const Peer&) const = default;
};

struct PeerList {
  std::optional<Token> own_id;  // only a receiver has one
  std::vector<Peer> peers;      // oldest first

  // Peers may share an id, as cloned receivers do, if their keys differ.
  void add(Peer peer);
  bool operator==(const PeerList&) const = default;
};

std::string to_hex(ByteView bytes);
std::string format_peer_list(const PeerList& list);
// Throws Failure, which says what is wrong and on which line.
PeerList parse_peer_list(std::string_view text);

}  // namespace airpane::secure
