#pragma once

#include <algorithm>
#include <bit>
#include <optional>
#include <vector>

#include "common/codec/motion/kernels.h"

namespace airpane::codec {

// Finds an MB by its hash. It is only a source of guesses: a later MB takes the slot of an earlier one.
class BlockIndex {
 public:
  // Empties it, and makes room for about this many MBs.
  void reset(size_t mbs) {
    const size_t slots = std::bit_ceil(4 * std::max<size_t>(mbs, 4));
    shift_ = 32 - std::countr_zero(slots);
    slots_.assign(slots, {});
  }

  void add(BlockHash hash, int mb) {
    Slot& slot = slots_[slot_of(hash)];
    slot = {hash, slot.hash == hash ? kNoMb : mb};
  }

  // Content that occurs twice, as a flat colour does, says nothing of motion, and is not found.
  std::optional<int> find(BlockHash hash) const {
    const Slot& slot = slots_[slot_of(hash)];
    return slot.hash == hash && slot.mb != kNoMb ? std::optional(slot.mb) : std::nullopt;
  }

 private:
  static constexpr int kNoMb = -1;
  struct Slot {
    BlockHash hash = 0;
    int mb = kNoMb;
  };

  size_t slot_of(BlockHash hash) const { return hash * 0x9e3779b1U >> shift_; }

  std::vector<Slot> slots_;
  int shift_ = 0;
};

}  // namespace airpane::codec
