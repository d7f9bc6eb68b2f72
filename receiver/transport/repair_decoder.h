// Recovers lost media packets from repair packets and the rest of their block.
//   channel -> RepairDecoder -> Reassembler
#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "common/wire/repair.h"

namespace airpane::receiver {

class RepairDecoder {
 public:
  explicit RepairDecoder(wire::Sequence origin);

  // Both return the packets that it completes, which are valid until the next call.
  std::vector<wire::MediaPacket> add_media(const wire::MediaPacket& packet);
  // `next`: no sequence below it is still wanted.
  std::vector<wire::MediaPacket> add_repair(const wire::RepairPacket& packet, wire::Sequence next);

 private:
  struct Source {
    std::optional<wire::Sequence> sequence;
    wire::Symbol bytes{};
  };
  struct OpenBlock {
    wire::Block block;
    std::vector<wire::RepairSymbol> repairs;
  };

  Source& place_of(wire::Sequence sequence);
  std::vector<wire::MediaPacket> recover(const std::deque<OpenBlock>::iterator& open);

  // By sequence, modulo its size. Bodies are kept only at the start and while repair packets come, so that a
  // clean link pays for no copy. The first block after a clean spell is therefore left to ARQ.
  std::deque<Source> sources_;
  wire::Sequence keep_until_;
  std::deque<OpenBlock> blocks_;  // when full, the oldest goes, and is left to ARQ
  std::vector<wire::Symbol> recovered_;
};

}  // namespace airpane::receiver
