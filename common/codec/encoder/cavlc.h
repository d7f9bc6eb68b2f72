// CAVLC for one block at a time.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>

#include "common/codec/encoder/bit_sink.h"
#include "common/codec/encoder/blocks.h"

namespace airpane::codec {

// The state of 9.2.2.1 is suffixLength, or this plus suffixLength for a level that cannot be a one.
inline constexpr unsigned kNotOneState = 7;
inline constexpr unsigned kLevelStates = kNotOneState + 2;

struct LevelStep {
  uint16_t bits;  // the value; a long code starts with zeros
  uint8_t length;
  uint8_t next_state;
};
// The level must not be zero.
LevelStep level_step(int level, unsigned state);

struct CodeBook {
  static constexpr int kLargestLevel = kMaxSample;

  // level_step(), by [level + kLargestLevel][state].
  LevelStep steps[2 * kLargestLevel + 1][kLevelStates];
  // The mask of a block's non-zero levels decides total_zeros and every run_before, so one look-up
  // gives them all. An entry has the code at its top, then a one, then zeros.
  uint32_t runs[1 << kBlockPositions];

  BitString zero_runs(unsigned nonzero) const {
    const uint32_t entry = runs[nonzero];
    if (entry == 0) __builtin_unreachable();
    const int spare = std::countr_zero(entry);
    return {entry >> 1 >> spare, 31 - spare};
  }
};
const CodeBook& code_book();

// A block of 15 levels has the same runs as one of 16, unless it is full: then it has none.
inline constexpr uint16_t kFullAcMask = 0x7fff;

// The masks have a bit for each scan position.
struct BlockLevels {
  const int16_t* levels;  // in scan order
  ptrdiff_t stride;
  unsigned nonzero;
  unsigned above_one;
  bool ac_only;
};

inline BlockLevels block_levels(const int16_t* levels, ptrdiff_t stride, unsigned nonzero, bool ac_only) {
  unsigned above_one = 0;
  for (int scan = 0; scan < kBlockPositions; ++scan) {
    above_one |= (static_cast<unsigned>(levels[scan * stride] + 1) > 2 ? 1u : 0u) << scan;
  }
  return {levels, stride, nonzero, above_one, ac_only};
}

// The mask must not be zero.
constexpr int highest_bit(unsigned mask) { return 31 ^ __builtin_clz(mask); }

// `table` is token_table() of the neighbours' prediction. It is inline so that each vector target
// compiles it with its own bit instructions.
[[gnu::always_inline]] inline void write_block(const BlockLevels& block, int table, const CodeBook& tables,
                                               BitSink& out) {
  const int count = std::popcount(block.nonzero);
  const int ones = std::min(std::popcount(block.nonzero >> highest_bit(2 * block.above_one + 1)), 3);
  unsigned left = block.nonzero;
  unsigned signs = 0;
#pragma GCC unroll 3
  for (int nth = 0; nth < 3; ++nth) {
    const int scan = highest_bit(left | 1);
    signs = 2 * signs + (block.levels[scan * block.stride] < 0 ? 1 : 0);
    left ^= (nth < ones ? 1u : 0u) << scan;
  }
  const Code token = kCoeffToken[table][count][ones];
  out.add(token.bits, token.length);
  out.put(signs >> (3 - ones), static_cast<unsigned>(ones));

  size_t state = (ones < 3 ? 1u : 0u) * (kNotOneState + (count > 10 ? 1 : 0));
  for (int levels = count - ones; levels > 0; --levels) {
    const int scan = highest_bit(left);
    left ^= 1u << scan;
    const int level = block.levels[scan * block.stride];
    const auto row = static_cast<unsigned>(level + CodeBook::kLargestLevel);
    const LevelStep step = __builtin_expect(row < std::size(tables.steps), 1)
                               ? tables.steps[row][state]
                               : level_step(level, static_cast<unsigned>(state));
    out.put(step.bits, step.length);
    state = step.next_state;
  }
  out.put(tables.zero_runs(block.ac_only && block.nonzero == kFullAcMask ? 0 : block.nonzero));
}

}  // namespace airpane::codec
