// The payload of a repair packet, which stands in for any one media packet of its block.
// Layout: docs/protocol.md.
#pragma once

#include <optional>

#include "common/wire/erasure_code.h"
#include "common/wire/media.h"

namespace airpane::wire {

// Consecutive media packets of one picture.
struct Block {
  MediaHeader newest;  // of its last packet, but for the floor, which does not travel
  size_t sources = 0;

  Sequence begin() const { return end() - sources; }
  Sequence end() const { return newest.sequence + 1; }
  // For a packet that was recovered.
  MediaHeader header_of(Sequence sequence) const;
};

struct RepairPacket {
  Block block;
  size_t row = 0;
  ByteView symbol;  // as long as the block's longest body
};

// Returns the payload's size.
size_t write_repair(const RepairPacket& packet, ByteSpan payload);
// Nothing if a field is out of range.
std::optional<RepairPacket> parse_repair(ByteView payload, const MediaContext& context);

}  // namespace airpane::wire
