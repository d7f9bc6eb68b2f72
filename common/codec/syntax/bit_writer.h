// A plain bit writer for headers and tests. The encoder's inner loops have a faster one.
#pragma once

#include <bit>
#include <cstdint>

#include "common/base/bytes.h"
#include "common/codec/syntax/cavlc_codes.h"

namespace airpane::codec {

// The low `length` bits of `value`, highest first.
struct BitString {
  uint64_t value = 0;
  int length = 0;

  // The two must have at most 64 bits together.
  constexpr BitString operator+(BitString next) const {
    return {value << next.length | next.value, length + next.length};
  }
};

// The standard's ue(v) and se(v).
constexpr BitString unsigned_golomb(int value) {
  const uint64_t code = static_cast<uint64_t>(value) + 1;
  return {code, 2 * static_cast<int>(std::bit_width(code)) - 1};
}
constexpr BitString signed_golomb(int value) {
  return unsigned_golomb(value > 0 ? 2 * value - 1 : -2 * value);
}

// Appends to `out`, starting at a new byte.
class BitWriter {
 public:
  explicit BitWriter(Bytes& out) : out_(out) {}

  void put(BitString bits) {
    for (int bit = bits.length - 1; bit >= 0; --bit) {
      if (free_bits_ == 0) {
        out_.push_back(0);
        free_bits_ = 8;
      }
      out_.back() |= static_cast<uint8_t>((bits.value >> bit & 1) << --free_bits_);
    }
  }
  void put(Code code) { put(code.bits, code.length); }
  void put(int value, int length) { put(BitString{static_cast<uint64_t>(value), length}); }
  void put_flag(bool set) { put(set ? 1 : 0, 1); }
  void put_unsigned(int value) { put(unsigned_golomb(value)); }
  void put_signed(int value) { put(signed_golomb(value)); }

  // Pads with zeros to a whole byte.
  void align() { free_bits_ = 0; }
  // Writes rbsp_trailing_bits.
  void finish() {
    put_flag(true);
    align();
  }

 private:
  Bytes& out_;
  int free_bits_ = 0;
};

}  // namespace airpane::codec
