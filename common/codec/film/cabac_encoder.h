// CABAC's arithmetic encoder (H.264, 9.3.4), which hands out 32 bits at a time.
#pragma once

#include "common/codec/film/cabac_model.h"

namespace airpane::codec::film {

// Holds back the words that a carry could still change. So what it has stored is final, and assigning an
// older copy of it undoes all that came since.
struct CarryBuffer {
  uint8_t* start = nullptr;
  size_t stored = 0;  // bytes
  size_t held = 0;    // words: `oldest`, and then ones
  uint32_t oldest = 0;

  // Bit 32 is a carry into the earlier words.
  void push(uint64_t word);
  void release(uint32_t carry);
};

// Small enough to be copied into registers for a block.
class CabacEncoder {
 public:
  explicit CabacEncoder(CarryBuffer& out) : out_(&out) {}

  [[gnu::always_inline]] bool bin(ContextState& state, bool value) {
    const ContextState before = state;
    const uint32_t lps_range = before.lps_range(range_), mps_range = range_ - lps_range;
    const uint32_t is_lps = (before.index ^ uint32_t{value}) & 1;
    state = kNextStates[is_lps][before.index];
    low_ += mps_range & (0 - is_lps);
    renormalise(mps_range ^ ((mps_range ^ lps_range) & (0 - is_lps)));
    return value;
  }

  [[gnu::always_inline]] bool bypass(bool value) {
    low_ = 2 * low_ + (range_ & (0 - uint32_t{value}));
    count(1);
    return value;
  }

  // The bin that says that the code goes on.
  void go_on() { renormalise(range_ - 2); }
  // The bin that ends it, a stop bit, and zeros up to a whole byte. The encoder can then start again.
  void terminate();

  // That terminate() would leave in the buffer, before those zeros.
  int bits() const { return static_cast<int>(8 * out_->stored + 32 * out_->held) + surplus_ + 32 + kLowBits; }

 private:
  static constexpr int kLowBits = 10;

  [[gnu::always_inline]] void renormalise(uint32_t range) {
    const int shift = kShifts[range];
    range_ = range << shift;
    low_ <<= shift;
    count(shift);
  }

  [[gnu::always_inline]] void count(int bits) {
    surplus_ += bits;
    if (surplus_ < 0) [[likely]] {
      return;
    }
    out_->push(low_ >> (surplus_ + kLowBits));
    low_ &= (uint64_t{1} << (surplus_ + kLowBits)) - 1;
    surplus_ -= 32;
  }

  CarryBuffer* out_;
  uint64_t low_ = 0;
  uint32_t range_ = kFullRange;
  int surplus_ = -33;  // finished bits in `low_`, less a word. The code's first bit is never sent
};

}  // namespace airpane::codec::film
