// The constants of H.264 that our subset uses, with the standard's table numbers.
#pragma once

#include <array>
#include <cstdint>

#include "common/codec/format.h"

namespace airpane::codec {

// Y, Cg and Co. Y spans 0..255; Cg and Co are offset by kMidSample.
inline constexpr int kPlanes = 3;
inline constexpr int kSampleBits = 9;
inline constexpr int kMidSample = 1 << (kSampleBits - 1);
inline constexpr int kMaxSample = (1 << kSampleBits) - 1;

// Table 8-13: scan position -> 4 * y + x.
inline constexpr uint8_t kZigzag[16] = {0, 1, 4, 8, 5, 2, 3, 6, 9, 12, 13, 10, 7, 11, 14, 15};
// Figure 6-10: the order in which an MB's 4x4 blocks are coded -> 4 * y + x. It is its own inverse.
inline constexpr uint8_t kBlockOrder[16] = {0, 1, 4, 5, 2, 3, 6, 7, 8, 9, 12, 13, 10, 11, 14, 15};

// Table 9-4 for 4:4:4: codeNum -> coded_block_pattern, a bit for each 8x8 quarter of all three planes.
inline constexpr uint8_t kIntraPattern[16] = {15, 0, 7, 11, 13, 14, 3, 5, 10, 12, 1, 2, 4, 8, 6, 9};
inline constexpr uint8_t kInterPattern[16] = {0, 1, 2, 4, 8, 3, 5, 10, 12, 15, 7, 11, 13, 14, 6, 9};

// Tables 7-11 and 7-13. In a P slice, kIntraTypeOffset is added to the intra types.
inline constexpr int kMbTypeIntra4x4 = 0;
inline constexpr int kMbTypePcm = 25;
inline constexpr int kMbTypeInter16x16 = 0;
inline constexpr int kIntraTypeOffset = 5;

// Table 8-4's other two modes need the MB above, which is never in the same slice.
enum class Intra16x16Mode : uint8_t { kHorizontal = 1, kDc = 2 };
constexpr int intra16x16_mb_type(Intra16x16Mode mode, bool has_ac) {
  return 1 + static_cast<int>(mode) + (has_ac ? 12 : 0);
}

// Table 8-2.
enum class Intra4x4Mode : uint8_t {
  kVertical,
  kHorizontal,
  kDc,
  kDiagonalDownLeft,
  kDiagonalDownRight,
  kVerticalRight,
  kHorizontalDown,
  kVerticalLeft,
  kHorizontalUp,
};

// Which column of the two scale tables serves the coefficient at 4 * y + x.
constexpr int scale_class(int position) {
  const int odd_coordinates = (position & 1) + (position >> 2 & 1);
  return odd_coordinates == 0 ? 0 : odd_coordinates == 2 ? 1 : 2;
}
// Equation 8-315, by qp % 6: coefficient = level * scale << qp / 6.
inline constexpr int16_t kDequantScale[6][3] = {{10, 16, 13}, {11, 18, 14}, {13, 20, 16},
                                                {14, 23, 18}, {16, 25, 20}, {18, 29, 23}};
// Its inverse, by qp % 6: level = coefficient * scale >> (15 + qp / 6).
inline constexpr int16_t kQuantScale[6][3] = {{13107, 5243, 8066}, {11916, 4660, 7490}, {10082, 4194, 6554},
                                              {9362, 3647, 5825},  {8192, 3355, 5243},  {7282, 2893, 4559}};

// QP' less the standard's QP, at our sample depth.
inline constexpr int kQpDepthOffset = 6 * (kSampleBits - 8);
// An error in Cg or Co adds at most a quarter as much to the squared error in RGB as one in Y, so their
// step is twice Y's. Flat scaling lists say so, as with a chroma QP offset FFmpeg scales bypassed levels.
inline constexpr int kLumaWeight = 16;
inline constexpr int kChromaWeight = 2 * kLumaWeight;

// Table 8-15.
inline constexpr std::array<int, 22> kChromaQpFrom30 = {29, 30, 31, 32, 32, 33, 34, 34, 35, 35, 36,
                                                        36, 37, 37, 37, 38, 38, 38, 39, 39, 39, 39};
constexpr int chroma_qp_of_index(int index) {
  return index < 30 ? index : kChromaQpFrom30[static_cast<size_t>(index - 30)];
}

// The QP' that, with no scaling list, gives a plane's step in a lossy MB at `qp` (8.5.8).
constexpr int plane_qp(Qp qp, int plane) {
  constexpr int kDoubling = 6;
  if (plane == 0) return qp.value;
  return chroma_qp_of_index(qp.value - kQpDepthOffset) + kQpDepthOffset + kDoubling;
}

// mb_qp_delta wraps round the quantisers, and must lie within these limits (7.4.5).
inline constexpr int kQpCount = kCoarsestQp.value + 1;
inline constexpr int kLowestQpDelta = -kQpCount / 2;
inline constexpr int kHighestQpDelta = kQpCount / 2 - 1;
constexpr int qp_delta(Qp from, Qp to) {
  return (to.value - from.value - kLowestQpDelta + kQpCount) % kQpCount + kLowestQpDelta;
}

}  // namespace airpane::codec
