// Where each level's coefficient lies in a Tile, and what a level is worth (H.264, 8.5).
#pragma once

#include "common/codec/film/macroblock.h"
#include "common/codec/syntax/parameter_sets.h"

namespace airpane::codec::film {

// The coefficients of two luma blocks side by side, or of all of an MB's chroma. Each row of 16 holds one
// horizontal frequency, so that both passes of a transform work down columns, with one transposition.
struct alignas(64) Tile {
  int16_t at[kBlockSize * kMbSize];
  bool operator==(const Tile&) const = default;
};

// `u` and `v` are the horizontal and the vertical frequency.
constexpr int luma_offset(int block, int u, int v) { return u * kMbSize + block % 2 * kBlockSize + v; }
constexpr int chroma_offset(int plane, int block, int u, int v) {
  return (block / 2 * 4 + u) * kMbSize + block % 2 * kBlockSize + 2 * v + plane;
}

// Scan position -> offset in the first block (figure 6-12's zigzag).
inline constexpr std::array<uint8_t, 64> kLumaScan = [] {
  std::array<uint8_t, 64> scan{};
  size_t position = 0;
  for (int diagonal = 0; diagonal < 2 * kBlockSize - 1; ++diagonal) {
    for (int step = 0; step <= diagonal; ++step) {
      const int u = diagonal % 2 == 0 ? step : diagonal - step, v = diagonal - u;
      if (u < kBlockSize && v < kBlockSize) scan[position++] = static_cast<uint8_t>(luma_offset(0, u, v));
    }
  }
  return scan;
}();
inline constexpr std::array<uint8_t, 15> kAcScan = [] {
  std::array<uint8_t, 15> scan{};
  for (size_t i = 0; i < scan.size(); ++i) {
    scan[i] = static_cast<uint8_t>(chroma_offset(0, 0, kZigzag[i + 1] % 4, kZigzag[i + 1] / 4));
  }
  return scan;
}();

// Equation 8-318: normAdjust8x8.
constexpr int luma_norm(int qp, int u, int v) {
  constexpr int kNorms[6][6] = {{20, 18, 32, 19, 25, 24}, {22, 19, 35, 21, 28, 26}, {26, 23, 42, 24, 33, 31},
                                {28, 25, 45, 26, 35, 33}, {32, 28, 51, 30, 40, 38}, {36, 32, 58, 34, 46, 43}};
  constexpr int kClasses[4][4] = {{0, 3, 4, 3}, {3, 1, 5, 1}, {4, 5, 2, 5}, {3, 1, 5, 1}};
  return kNorms[qp % 6][kClasses[u % 4][v % 4]];
}
constexpr int chroma_norm(int qp, int u, int v) { return kDequantScale[qp % 6][scale_class(4 * v + u)]; }

inline int chroma_qp(int qp) { return chroma_qp_of_index(std::clamp(qp + kFilmChromaQpOffset, 0, 51)); }

// The 2x2 transform of a chroma plane's DC coefficients, which is its own inverse.
constexpr std::array<int, kBlocksPerMb> hadamard(const std::array<int, kBlocksPerMb>& in) {
  const int top = in[0] + in[1], across_top = in[0] - in[1];
  const int bottom = in[2] + in[3], across_bottom = in[2] - in[3];
  return {top + bottom, across_top + across_bottom, top - bottom, across_top - across_bottom};
}

// These write coefficients into a tile that holds zeros.
void scale_luma(const Levels& levels, int block, int qp, Tile& tile);
void scale_chroma(const CodedMb& mb, Tile& tile);

}  // namespace airpane::codec::film
