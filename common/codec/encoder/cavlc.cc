#include "common/codec/encoder/cavlc.h"

#include <algorithm>
#include <cassert>
#include <vector>

namespace airpane::codec {
namespace {

constexpr int highest_bit(unsigned mask) { return static_cast<int>(std::bit_width(mask)) - 1; }
constexpr BitString as_bits(Code code) { return {code.bits, code.length}; }

uint32_t zero_run_entry(unsigned mask) {
  BitString bits;
  const int count = std::popcount(mask);
  if (count > 0 && count < kBlockPositions) {
    int position = highest_bit(mask);
    int zeros = position + 1 - count;
    bits = as_bits(kTotalZeros[count - 1][zeros]);
    for (mask ^= 1u << position; mask != 0 && zeros > 0; mask ^= 1u << position) {
      const int run = position - highest_bit(mask) - 1;
      bits = bits + as_bits(kRunBefore[std::min(zeros, 7) - 1][run]);
      zeros -= run;
      position -= run + 1;
    }
  }
  assert(bits.length < 32);
  return static_cast<uint32_t>((bits.value << 1 | 1) << (31 - bits.length));
}

}  // namespace

const uint32_t* zero_run_table() {
  static const std::vector<uint32_t> table = [] {
    std::vector<uint32_t> entries(1 << kBlockPositions);
    for (unsigned mask = 0; mask < entries.size(); ++mask) entries[mask] = zero_run_entry(mask);
    return entries;
  }();
  return table.data();
}

}  // namespace airpane::codec
