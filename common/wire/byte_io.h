// Big-endian fields, and counters that wrap.
#pragma once

#include <cstdint>

#include "common/base/bytes.h"
#include "common/base/time.h"

namespace airpane::wire {

// Reading past the end gives zeros, and sets a flag.
class ByteReader {
 public:
  explicit ByteReader(ByteView bytes) : rest_(bytes) {}

  uint32_t number(size_t width) {
    uint32_t value = 0;
    for (const uint8_t byte : bytes(width)) value = value << 8 | byte;
    return value;
  }
  ByteView bytes(size_t count) {
    overran_ = overran_ || count > rest_.size();
    if (overran_) return {};
    const ByteView taken = rest_.first(count);
    rest_ = rest_.subspan(count);
    return taken;
  }
  ByteView rest() const { return rest_; }
  bool overran() const { return overran_; }

 private:
  ByteView rest_;
  bool overran_ = false;
};

// The caller makes sure of the room.
class ByteWriter {
 public:
  explicit ByteWriter(ByteSpan room) : rest_(room) {}

  // Writes the low `width` bytes.
  void number(size_t width, uint64_t value) {
    for (size_t i = 0; i < width; ++i) rest_[i] = static_cast<uint8_t>(value >> 8 * (width - 1 - i));
    rest_ = rest_.subspan(width);
  }
  ByteSpan rest() const { return rest_; }

 private:
  ByteSpan rest_;
};

// The number nearest to `near` whose low 32 bits are `low`.
constexpr uint64_t unwrap(uint32_t low, uint64_t near) {
  return near +
         static_cast<uint64_t>(static_cast<int64_t>(static_cast<int32_t>(low - static_cast<uint32_t>(near))));
}

constexpr int64_t to_microseconds(Duration span) {
  return std::chrono::floor<std::chrono::microseconds>(span).count();
}
constexpr int64_t to_microseconds(Instant time) { return to_microseconds(time.time_since_epoch()); }

// Whether a peer's time or span is small enough (35 years) that a few can be added without overflow.
constexpr bool plausible_microseconds(int64_t count) {
  constexpr int64_t kLimit = int64_t{1} << 50;
  return count > -kLimit && count < kLimit;
}
constexpr Duration span_of(int64_t microseconds) { return std::chrono::microseconds(microseconds); }
constexpr Instant instant_of(int64_t microseconds) { return Instant(span_of(microseconds)); }

}  // namespace airpane::wire
