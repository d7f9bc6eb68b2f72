// Canonical Huffman codes, assigned as in JPEG.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/codec/syntax/bit_reader.h"

namespace airpane::lab {

// Appends to `out`, highest bit first.
class BitPacker {
 public:
  explicit BitPacker(Bytes& out) : out_(out) {}

  // At most 56 bits, with none set above them.
  void put(uint64_t value, int length) {
    waiting_ = waiting_ << length | value;
    for (count_ += length; count_ >= 8; count_ -= 8)
      out_.push_back(static_cast<uint8_t>(waiting_ >> (count_ - 8)));
  }
  void align() { put(0, -count_ & 7); }

 private:
  Bytes& out_;
  uint64_t waiting_ = 0;
  int count_ = 0;
};

class HuffmanCode {
 public:
  HuffmanCode() = default;
  // The length of each symbol's code, from 1.
  explicit HuffmanCode(std::vector<int> lengths);
  // The shortest code for symbols that came this often. Those that never came get a code too.
  static HuffmanCode trained(std::span<const int64_t> counts);

  void put(int symbol, BitPacker& out) const { out.put(codes_[symbol], lengths_[symbol]); }
  // Throws Failure if the bits are no code.
  int get(codec::BitReader& in) const;

 private:
  std::vector<int> lengths_;
  std::vector<uint64_t> codes_;
  std::vector<int> in_code_order_;
  std::vector<uint64_t> codes_of_length_;  // how many there are, from length 1
};

}  // namespace airpane::lab
