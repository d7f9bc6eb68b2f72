// A plain bit reader for headers. It reads zeros past the end, and remembers that it failed.
#pragma once

#include <cstdint>

#include "common/base/bytes.h"

namespace airpane::codec {

class BitReader {
 public:
  explicit BitReader(ByteView bytes) : bytes_(bytes) {}

  // At most 31 bits.
  int get(int length) {
    int value = 0;
    for (; length > 0; --length, ++position_) {
      const size_t byte = position_ / 8;
      failed_ |= byte >= bytes_.size();
      value = value << 1 | (failed_ ? 0 : bytes_[byte] >> (7 - position_ % 8) & 1);
    }
    return value;
  }
  int get_unsigned() {
    constexpr int kLongestPrefix = 24;
    int zeros = 0;
    while (get(1) == 0 && !failed_) failed_ = ++zeros > kLongestPrefix;
    return failed_ ? 0 : (1 << zeros) - 1 + get(zeros);
  }
  int get_signed() {
    const int code = get_unsigned();
    return code % 2 == 1 ? (code + 1) / 2 : -code / 2;
  }

  size_t position() const { return position_; }
  bool failed() const { return failed_; }

 private:
  ByteView bytes_;
  size_t position_ = 0;
  bool failed_ = false;
};

}  // namespace airpane::codec
