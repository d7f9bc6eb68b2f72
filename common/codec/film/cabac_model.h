// CABAC's adaptive probabilities (H.264, 9.3.1.1), for the contexts that the film format uses.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include "common/codec/format.h"

namespace airpane::codec::film {

// Where each syntax element's contexts start. cabac_model.cc has the standard's ctxIdx of each.
namespace context {
inline constexpr int kIntraType = 0;
inline constexpr int kSkip = kIntraType + 3;
inline constexpr int kInterType = kSkip + 3;
inline constexpr int kVectorX = kInterType + 4;
inline constexpr int kVectorY = kVectorX + 7;
inline constexpr int kQpDelta = kVectorY + 7;
inline constexpr int kChromaMode = kQpDelta + 4;
inline constexpr int kLumaMode = kChromaMode + 4;
inline constexpr int kLumaPattern = kLumaMode + 2;
inline constexpr int kChromaPattern = kLumaPattern + 4;
inline constexpr int kDcCoded = kChromaPattern + 8;
inline constexpr int kAcCoded = kDcCoded + 4;
inline constexpr int kDcSignificant = kAcCoded + 4;
inline constexpr int kAcSignificant = kDcSignificant + 3;
inline constexpr int kDcLast = kAcSignificant + 14;
inline constexpr int kAcLast = kDcLast + 3;
inline constexpr int kDcLevel = kAcLast + 14;
inline constexpr int kAcLevel = kDcLevel + 9;
inline constexpr int kTransformSize = kAcLevel + 10;
inline constexpr int kLumaSignificant = kTransformSize + 3;
inline constexpr int kLumaLast = kLumaSignificant + 15;
inline constexpr int kLumaLevel = kLumaLast + 9;
inline constexpr int kCount = kLumaLevel + 10;
}  // namespace context

// One context's probability, with all that a bin needs of it, so that it takes one load.
struct ContextState {
  uint32_t lps_ranges;  // the less probable symbol's part, a byte for each quarter of the range
  uint32_t index;       // 2 * pStateIdx + valMPS

  uint32_t lps_range(uint32_t range) const { return lps_ranges >> (range >> 3 & 24) & 255; }
};
using Contexts = std::array<ContextState, context::kCount>;

Contexts initial_contexts(bool predicted_slice, Qp qp);

// What follows each index: after the more probable symbol, and after the less probable one.
extern const std::array<std::array<ContextState, 128>, 2> kNextStates;

// The range has 9 bits.
inline constexpr uint32_t kFullRange = 510;

// The shifts that renormalise a range. Counting leading zeros is slow on some processors.
constexpr int mps_shift(uint32_t range) { return range < 256 ? 1 : 0; }
inline constexpr auto kShifts = [] {
  std::array<uint8_t, 512> shifts{};
  for (size_t range = 0; range < shifts.size(); ++range)
    shifts[range] = static_cast<uint8_t>(9 - std::bit_width(range));
  return shifts;
}();

// How one kind of block codes its levels (tables 9-40 and 9-43).
struct BlockSyntax {
  int size;
  int significant;
  int last;
  int level;
  int most_large_levels;  // that the context of a level's later bins tells apart
};
inline constexpr BlockSyntax kLumaBlock{64, context::kLumaSignificant, context::kLumaLast,
                                        context::kLumaLevel, 4};
inline constexpr BlockSyntax kDcBlock{4, context::kDcSignificant, context::kDcLast, context::kDcLevel, 3};
inline constexpr BlockSyntax kAcBlock{15, context::kAcSignificant, context::kAcLast, context::kAcLevel, 4};

inline constexpr uint8_t kLumaSignificantStep[63] = {
    0,  1,  2, 3, 4, 5,  5,  4,  4,  3, 3, 4,  4,  4,  5,  5,  4,  4,  4,  4,  3,
    3,  6,  7, 7, 7, 8,  9,  10, 9,  8, 7, 7,  6,  11, 12, 13, 11, 6,  7,  8,  9,
    14, 10, 9, 8, 6, 11, 12, 13, 11, 6, 9, 14, 10, 9,  11, 12, 13, 11, 14, 10, 12};
inline constexpr uint8_t kLumaLastStep[63] = {0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2,
                                              2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 3, 3, 3, 3, 3, 3, 3, 3, 4, 4,
                                              4, 4, 4, 4, 4, 4, 5, 5, 5, 5, 6, 6, 6, 6, 7, 7, 7, 7, 8, 8, 8};

constexpr int significant_context(const BlockSyntax& block, int position) {
  return block.significant + (block.size == kLumaBlock.size ? kLumaSignificantStep[position] : position);
}
constexpr int last_context(const BlockSyntax& block, int position) {
  return block.last + (block.size == kLumaBlock.size ? kLumaLastStep[position] : position);
}

// The contexts of a block's levels follow from those coded so far (9.3.3.1.3).
struct LevelHistory {
  int ones = 1;  // one more than their number, up to 4; or 0 after a larger level
  int large = 0;

  void add_one() { ones += static_cast<int>(ones != 0 && ones < 4); }
  void add_large(const BlockSyntax& block) {
    ones = 0;
    large += static_cast<int>(large < block.most_large_levels);
  }
  int first_context(const BlockSyntax& block) const { return block.level + ones; }
  int later_context(const BlockSyntax& block) const { return block.level + 5 + large; }
};
// From this magnitude on, the rest of a level is an Exp-Golomb code.
inline constexpr int kEscapedLevel = 15;

}  // namespace airpane::codec::film
