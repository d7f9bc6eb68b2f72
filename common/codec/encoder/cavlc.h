// CAVLC for one block at a time.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstdlib>

#include "common/codec/encoder/bit_sink.h"
#include "common/codec/encoder/blocks.h"

namespace airpane::codec {

// The mask of a block's non-zero levels decides total_zeros and every run_before, so one look-up
// gives them all. An entry has the code at its top, then a one, then zeros.
const uint32_t* zero_run_table();

inline BitString zero_runs(uint32_t entry) {
  const int spare = std::countr_zero(entry) + 1;
  return {uint64_t{entry} >> spare, 32 - spare};
}

// A block of 15 levels has the same runs as one of 16, unless it is full: then it has none.
inline constexpr uint16_t kFullAcMask = 0x7fff;

struct BlockLevels {
  const int16_t* levels;  // in scan order
  ptrdiff_t stride;
  unsigned nonzero;  // a bit for each scan position
  bool ac_only;
};

// `suffix` is suffixLength.
inline BitString level_bits(unsigned code, unsigned suffix) {
  const unsigned prefix = code >> suffix;
  if (prefix < 14 || (prefix == 14 && suffix > 0)) [[likely]] {
    return {(1u << suffix) | (code & ((1u << suffix) - 1)), static_cast<int>(prefix + 1 + suffix)};
  }
  if (suffix == 0 && code < 30) return {16 + code - 14, 19};
  // level_prefix is 15 or more, and the suffix is 3 bits shorter than that.
  const unsigned escaped = code - (suffix == 0 ? 30 : 15u << suffix) + 4096;
  return {escaped, 2 * static_cast<int>(std::bit_width(escaped)) + 2};
}

// `table` is token_table() of the neighbours' prediction. It is inline so that each vector target
// compiles it with its own bit instructions.
[[gnu::always_inline]] inline void write_block(BlockLevels block, int table, const uint32_t* runs,
                                               BitSink& out) {
  // The levels in coding order, and then some that end the trailing ones.
  int levels[kBlockPositions + 3];
  int count = std::popcount(block.nonzero);
  levels[count] = levels[count + 1] = levels[count + 2] = 0;
  int* next = levels + count;
  for (unsigned left = block.nonzero; left != 0; left &= left - 1) {
    *--next = block.levels[std::countr_zero(left) * block.stride];
  }

  int ones = 0;
  unsigned signs = 0;
  for (int nth = 0, trailing = 1; nth < 3; ++nth) {
    trailing &= levels[nth] * levels[nth] == 1 ? 1 : 0;
    signs = signs << 1 | (levels[nth] < 0 ? 1 : 0);
    ones += trailing;
  }
  const Code token = kCoeffToken[table][count][ones];
  out.add(token.bits, token.length);
  out.put(signs >> (3 - ones), static_cast<unsigned>(ones));

  unsigned suffix = count > 10 && ones < 3 ? 1 : 0;
  unsigned lowest_code = ones < 3 ? 4 : 2;
  for (int nth = ones; nth < count; ++nth) {
    const auto size = static_cast<unsigned>(std::abs(levels[nth]));
    out.put(level_bits(2 * size + (levels[nth] < 0 ? 1 : 0) - lowest_code, suffix));
    lowest_code = 2;
    suffix = std::max(suffix, 1u);
    suffix = std::min(suffix + (2 * size > 3u << suffix ? 1 : 0), 6u);
  }
  out.put(zero_runs(runs[block.ac_only && block.nonzero == kFullAcMask ? 0 : block.nonzero]));
}

}  // namespace airpane::codec
