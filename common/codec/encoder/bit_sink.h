// A bit writer without branches or bounds checks. It is a small value: copy it to remember a place,
// and into a local for a hot loop.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>

#include "common/codec/syntax/bit_writer.h"

namespace airpane::codec {

static_assert(std::endian::native == std::endian::little);

class BitSink {
 public:
  // The most that may be added between two flushes.
  static constexpr unsigned kRoom = 56;

  // The buffer must reach 8 bytes past the last one that is written.
  explicit BitSink(uint8_t* start = nullptr) : next_(start) {}
  // Field by field: one wide load of fields that were just stored apart would stall.
  BitSink(const BitSink& other) { *this = other; }
  BitSink& operator=(const BitSink& other) {  // NOLINT(bugprone-unhandled-self-assignment)
    next_ = other.next_;
    pending_ = other.pending_;
    pending_bits_ = other.pending_bits_;
    return *this;
  }

  // `value` must have no bits above `length`.
  void add(uint64_t value, unsigned length) {
    pending_ = pending_ << length | value;
    pending_bits_ += length;
  }
  void flush() {
    const uint64_t bytes = __builtin_bswap64(pending_ << (-pending_bits_ & 63));
    std::memcpy(next_, &bytes, sizeof bytes);
    next_ += pending_bits_ / 8;
    pending_bits_ %= 8;
  }
  void put(uint64_t value, unsigned length) {
    add(value, length);
    flush();
  }
  void put(BitString bits) { put(bits.value, static_cast<unsigned>(bits.length)); }
  // Pads with zeros to a whole byte.
  void align() { put(0, -pending_bits_ % 8); }

  int bits_since(const uint8_t* start) const { return static_cast<int>((next_ - start) * 8 + pending_bits_); }

 private:
  uint8_t* next_;
  uint64_t pending_ = 0;
  unsigned pending_bits_ = 0;
};

}  // namespace airpane::codec
