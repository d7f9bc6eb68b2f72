// The bit reader of the inner loops. It checks nothing: the bytes are padded, and the caller
// compares position() with the slice's end after each MB.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>

#define AIRPANE_INLINE [[gnu::always_inline]] inline

namespace airpane::codec {

static_assert(std::endian::native == std::endian::little);

class BitCursor {
 public:
  BitCursor() = default;
  BitCursor(const uint8_t* bytes, unsigned position) : next_(bytes + position / 8) {
    refill();
    skip(position % 8);
  }

  // Makes at least 56 bits ready. Its load does not wait for the bits that were just read.
  AIRPANE_INLINE void refill() {
    uint64_t word;
    std::memcpy(&word, next_, sizeof word);
    window_ |= __builtin_bswap64(word) >> ready_;
    next_ += (63 - ready_) >> 3;
    ready_ |= 56;
  }

  // The next bits, from the highest down.
  AIRPANE_INLINE uint64_t window() const { return window_; }
  AIRPANE_INLINE uint64_t peek(uint64_t count) const { return window_ >> (-count & 63); }
  AIRPANE_INLINE void skip(uint64_t count) {
    window_ <<= count;
    ready_ -= count;
  }
  AIRPANE_INLINE uint64_t get(uint64_t count) {
    const uint64_t value = peek(count);
    skip(count);
    return value;
  }

  // The standard's ue(v), which refills for itself. A number too long for our subset gives 2^20 or more.
  AIRPANE_INLINE int get_unsigned() {
    refill();
    const auto zeros = static_cast<uint64_t>(std::countl_zero(window_ | uint64_t{1} << 42));
    return static_cast<int>(get(2 * zeros + 1) | uint64_t{1} << zeros) - 1;
  }
  AIRPANE_INLINE int get_signed() {
    const int code = get_unsigned();
    return code % 2 == 1 ? (code + 1) / 2 : -code / 2;
  }

  // In bits from `bytes`.
  size_t position(const uint8_t* bytes) const { return static_cast<size_t>(next_ - bytes) * 8 - ready_; }

 private:
  const uint8_t* next_ = nullptr;
  uint64_t window_ = 0;
  uint64_t ready_ = 0;
};

}  // namespace airpane::codec
