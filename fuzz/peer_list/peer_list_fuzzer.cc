// The file of remembered peers, and the codes and names that people type.
#include "common/base/errors.h"
#include "common/base/text.h"
#include "common/secure/pairing_text.h"
#include "common/secure/peer_list.h"
#include "fuzz/target.h"

namespace airpane::fuzz {
namespace {

using namespace secure;

void check_list(std::string_view text) {
  PeerList list;
  try {
    list = parse_peer_list(text);
  } catch (const Failure&) {
    return;
  }
  require(list.peers.size() <= kMaxPeers, "the list is bounded");
  require(parse_peer_list(format_peer_list(list)) == list, "a list reads back as it was written");
}

void check_typed(std::string_view text) {
  const std::string name = tidy_name(text);
  require(!name.empty() && name.size() <= kMaxNameBytes && printable(name) == name, "a name is harmless");
  try {
    require(!normalise_code(text).empty(), "no code is empty");
  } catch (const UsageError&) {
    return;
  }
}

}  // namespace

std::vector<Bytes> seeds() {
  const std::string text = format_peer_list(
      {.own_id = Token{1}, .peers = {{Token{2}, Key{3}, "Zoë's laptop"}, {Token{4}, Key{5}, "room 2"}}});
  return {Bytes(text.begin(), text.end())};
}

}  // namespace airpane::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  airpane::fuzz::check_list(text);
  airpane::fuzz::check_typed(text);
  return 0;
}
