// How the encoder holds an MB. One vector has the same position of all sixteen 4x4 blocks, a block
// to a lane, so transforms and entropy coding need no shuffles.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>

#include "common/codec/syntax/tables.h"

namespace airpane::codec {

inline constexpr int kBlocks = 16;
inline constexpr int kBlockPositions = 16;

// Lanes run down the columns of blocks. The columns come in the order 0, 2, 1, 3, which is how
// 256-bit loads of pixels deliver them.
constexpr int lane_of(int column, int row) { return (column & 1) * 8 + (column >> 1) * 4 + row; }
inline constexpr int kRightLane = lane_of(3, 0);

// The lane of the block that is coded nth.
inline constexpr std::array<uint8_t, kBlocks> kCodingLanes = [] {
  std::array<uint8_t, kBlocks> lanes{};
  for (size_t nth = 0; nth < lanes.size(); ++nth) {
    lanes[nth] = static_cast<uint8_t>(lane_of(kBlockOrder[nth] % 4, kBlockOrder[nth] / 4));
  }
  return lanes;
}();

using PlaneBlocks = int16_t[kBlockPositions][kBlocks];

// Samples, by [plane][4 * y + x within the block][lane].
struct alignas(64) MbBlocks {
  PlaneBlocks at[kPlanes];
};

// An MB's last column of samples, which predicts the next MB: [plane][y within the block][block row].
struct alignas(32) EdgeSamples {
  int16_t at[kPlanes][4][4];
};

// How many levels each block of an MB's last column has: [plane][block row].
struct EdgeCounts {
  uint8_t at[kPlanes][4];
};

// Intra4x4Mode by lane.
struct alignas(16) BlockModes {
  uint8_t at[kBlocks];
};

struct alignas(64) Residual {
  // By [plane][scan position][lane]. With a separate DC the scan starts at the first AC level, and
  // ends with a zero.
  PlaneBlocks levels[kPlanes];
  uint16_t nonzero[kPlanes][kBlocks];  // a bit for each scan position
  int16_t dc[kPlanes][kBlocks];        // Intra 16x16 only, in scan order
  uint16_t dc_nonzero[kPlanes];
  bool separate_dc;

  // coded_block_pattern: a bit for each 8x8 quarter that has a level in some plane.
  int pattern() const {
    const auto column = [this](int index) {
      uint64_t any = 0;
      for (const auto& plane : nonzero) {
        uint64_t masks;
        std::memcpy(&masks, plane + lane_of(index, 0), sizeof masks);
        any |= masks;
      }
      return any;
    };
    const auto quarters = [](uint64_t half) {
      return (static_cast<uint32_t>(half) != 0 ? 1 : 0) | (half >> 32 != 0 ? 4 : 0);
    };
    return quarters(column(0) | column(1)) | quarters(column(2) | column(3)) << 1;
  }
};

inline constexpr int kWholePattern = 15;

inline EdgeSamples right_edge(const MbBlocks& samples) {
  EdgeSamples edge;
  for (int plane = 0; plane < kPlanes; ++plane) {
    for (int y = 0; y < 4; ++y) {
      std::memcpy(edge.at[plane][y], samples.at[plane][4 * y + 3] + kRightLane, sizeof edge.at[plane][y]);
    }
  }
  return edge;
}

}  // namespace airpane::codec
