// CABAC's arithmetic decoder (H.264, 9.3.3.2). Past the end it reads zeros, which position() shows.
#pragma once

#include "common/base/bytes.h"
#include "common/codec/film/cabac_model.h"

namespace airpane::codec::film {

// Small enough to be copied into registers for a block.
class CabacDecoder {
 public:
  CabacDecoder(ByteView bytes, size_t start) : bytes_(bytes), next_(start) { consume(9); }

  // False for the two starts that no encoder can make, from which the offset would outgrow the range.
  bool is_sound() const { return offset_ >> spare_ < range_; }

  [[gnu::always_inline]] bool bin(ContextState& state) {
    const ContextState before = state;
    const uint32_t lps_range = before.lps_range(range_);
    range_ -= lps_range;
    const uint64_t boundary = uint64_t{range_} << spare_;
    // The caller branches on the bin anyway, and this branch then tells the predictor how.
    if (offset_ < boundary) {
      state = kNextStates[0][before.index];
      renormalise(range_, mps_shift(range_));
      return (before.index & 1) != 0;
    }
    offset_ -= boundary;
    state = kNextStates[1][before.index];
    renormalise(lps_range, kShifts[lps_range]);
    return (before.index & 1) == 0;
  }

  [[gnu::always_inline]] bool bypass() {
    consume(1);
    const uint64_t boundary = uint64_t{range_} << spare_;
    const auto mask = static_cast<uint64_t>(static_cast<int64_t>(boundary - 1 - offset_) >> 63);
    offset_ -= boundary & mask;
    return (mask & 1) != 0;
  }

  bool terminate() {
    if (offset_ >> spare_ >= range_ - 2) return true;
    renormalise(range_ - 2, mps_shift(range_ - 2));
    return false;
  }

  // The bytes that the code has reached into.
  size_t position() const { return next_ - static_cast<size_t>(spare_ / 8); }

 private:
  [[gnu::always_inline]] void renormalise(uint32_t range, int shift) {
    range_ = range << shift;
    consume(shift);
  }

  [[gnu::always_inline]] void consume(int bits) {
    spare_ -= bits;
    if (spare_ >= 0) [[likely]] {
      return;
    }
    offset_ = offset_ << 32 | word_at(bytes_, next_);
    next_ += 4;
    spare_ += 32;
  }

  [[gnu::noinline]] static uint32_t word_at(ByteView bytes, size_t at) {
    if (at + 4 <= bytes.size()) {
      const uint8_t* from = bytes.data() + at;
      return uint32_t{from[0]} << 24 | uint32_t{from[1]} << 16 | uint32_t{from[2]} << 8 | from[3];
    }
    uint32_t word = 0;
    for (size_t i = at; i < at + 4; ++i) word = word << 8 | (i < bytes.size() ? bytes[i] : 0U);
    return word;
  }

  ByteView bytes_;
  size_t next_;
  uint64_t offset_ = 0;  // the standard's, followed by `spare_` bits that have been read ahead
  uint32_t range_ = kFullRange;
  int spare_ = 0;
};

}  // namespace airpane::codec::film
