#include "common/codec/encoder/cavlc.h"

#include <algorithm>
#include <cassert>
#include <cstdlib>
#include <memory>

namespace airpane::codec {
namespace {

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

// `suffix` is suffixLength.
BitString level_bits(unsigned code, unsigned suffix) {
  const unsigned prefix = code >> suffix;
  if (prefix < 14 || (prefix == 14 && suffix > 0)) {
    return {(1u << suffix) | (code & ((1u << suffix) - 1)), static_cast<int>(prefix + 1 + suffix)};
  }
  if (suffix == 0 && code < 30) return {16 + code - 14, 19};
  // level_prefix is 15 or more, and the suffix is 3 bits shorter than that.
  const unsigned escaped = code - (suffix == 0 ? 30 : 15u << suffix) + 4096;
  return {escaped, 2 * static_cast<int>(std::bit_width(escaped)) + 2};
}

std::unique_ptr<CodeBook> make_code_book() {
  auto tables = std::make_unique<CodeBook>();
  for (int level = -CodeBook::kLargestLevel; auto& row : tables->steps) {
    for (unsigned state = 0; state < kLevelStates; ++state) {
      if (std::abs(level) > (state < kNotOneState ? 0 : 1)) row[state] = level_step(level, state);
    }
    ++level;
  }
  for (unsigned mask = 0; uint32_t & entry : tables->runs) entry = zero_run_entry(mask++);
  return tables;
}

}  // namespace

LevelStep level_step(int level, unsigned state) {
  const unsigned suffix = state % kNotOneState;
  const auto size = static_cast<unsigned>(std::abs(level));
  const BitString bits = level_bits(2 * size + (level < 0 ? 1 : 0) - (state < kNotOneState ? 2 : 4), suffix);
  const unsigned least = std::max(suffix, 1u);
  return {static_cast<uint16_t>(bits.value), static_cast<uint8_t>(bits.length),
          static_cast<uint8_t>(std::min(least + (2 * size > 3u << least ? 1 : 0), 6u))};
}

const CodeBook& code_book() {
  static const std::unique_ptr<CodeBook> tables = make_code_book();
  return *tables;
}

}  // namespace airpane::codec
