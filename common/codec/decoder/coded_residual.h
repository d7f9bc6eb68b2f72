// An MB's coefficients as the parser leaves them. It only lists each block's levels and says where
// the zeros lie; the kernels put the levels in place with byte shuffles.
#pragma once

#include <cstdint>

#include "common/codec/syntax/tables.h"

namespace airpane::codec {

inline constexpr int kBlocksPerPlane = 16;
// Intra 16x16 gathers the DC coefficients of a plane's blocks in one more block.
inline constexpr int kDcBlock = kBlocksPerPlane;
inline constexpr uint16_t kAllZeros = 0xffff;

// Blocks are in raster order.
struct alignas(64) CodedPlane {
  // From the highest frequency down, each as twice its magnitude, plus 1 if it is negative.
  uint16_t levels[kBlocksPerPlane + 1][16];
  // Bit i is set if scan position 15 - i is zero. Every other position takes the next of `levels`,
  // which may be 0.
  uint16_t zeros[kBlocksPerPlane + 1];
  bool has_blocks;  // some block other than the DC block has a level
  bool has_dc;
};

// How many levels each block has, which selects the code tables for its neighbours.
struct alignas(32) LevelCounts {
  uint8_t current[kBlocksPerPlane];
  uint8_t left[kBlocksPerPlane];  // of the MB on the left; zeros if there is none
};

struct CodedResidual {
  CodedPlane planes[kPlanes];
  LevelCounts counts[kPlanes];
};

// What an MB's header says of its residual.
struct ResidualLayout {
  uint8_t pattern = 0;  // coded_block_pattern
  bool intra16x16 = false;
  bool has_left = false;
};

}  // namespace airpane::codec
