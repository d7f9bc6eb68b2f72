#include "common/codec/film/intra_prediction.h"

#include <numeric>

namespace airpane::codec::film {
namespace {

constexpr int kGrey = 128;
constexpr int kPart = IntraTaps::kMeansOfTwo;

uint8_t mean_of_three(int before, int middle, int after) {
  return static_cast<uint8_t>((before + 2 * middle + after + 2) >> 2);
}

// Each sum is of `count` samples.
uint8_t mean_of_sides(bool left, int left_sum, bool above, int above_sum, int count) {
  if (left && above) return static_cast<uint8_t>((left_sum + above_sum + count) / (2 * count));
  return static_cast<uint8_t>(left || above ? ((left ? left_sum : above_sum) + count / 2) / count : kGrey);
}

void predict_chroma_dc(const uint8_t* chroma, ptrdiff_t stride, Sides sides, uint8_t* to,
                       ptrdiff_t to_stride) {
  for (int down = 0; down < 2; ++down) {
    uint8_t row[kMbSize];
    for (int index = 0; index < 2 * kChromaPlanes; ++index) {
      const int across = index / 2, plane = index % 2;
      // The two blocks off the diagonal take only the side that they touch, if it is there.
      const bool left = sides.left && !(across > down && sides.above);
      const bool above = sides.above && !(down > across && sides.left);
      int left_sum = 0, above_sum = 0;
      for (int i = 0; i < 4; ++i) {
        left_sum += left ? chroma[(4 * down + i) * stride - 2 + plane] : 0;
        above_sum += above ? chroma[8 * across + 2 * i + plane - stride] : 0;
      }
      const uint8_t mean = mean_of_sides(left, left_sum, above, above_sum, 4);
      for (int i = 0; i < 4; ++i) row[8 * across + 2 * i + plane] = mean;
    }
    copy_rows<4>(row, 0, to + 4 * down * to_stride, to_stride);
  }
}

}  // namespace

Sides Sides::of_block(const Neighbours& near, int block) {
  const bool left = is_there(near.left), above = is_there(near.above);
  const Sides by_block[] = {{left, above, is_there(near.above_left), above},
                            {true, above, above, is_there(near.above_right)},
                            {left, true, left, true},
                            {true, true, true, false}};
  return by_block[block];
}

bool Sides::allow(LumaMode mode) const {
  switch (mode) {
    case LumaMode::kDc:
      return true;
    case LumaMode::kVertical:
    case LumaMode::kDiagonalDownLeft:
    case LumaMode::kVerticalLeft:
      return above;
    case LumaMode::kHorizontal:
    case LumaMode::kHorizontalUp:
      return left;
    default:
      return left && above && above_left;
  }
}

void gather_taps(const uint8_t* block, ptrdiff_t stride, Sides sides, IntraTaps& taps) {
  constexpr int kCorner = IntraTaps::kCorner, kLowest = kCorner - kBlockSize,
                kLast = kCorner + 2 * kBlockSize;
  // With a byte to spare at each end, so that whole parts are filtered at once.
  uint8_t raw_bytes[kPart + 2] = {}, edge_bytes[kPart + 2] = {};
  uint8_t *raw = raw_bytes + 1, *edge = edge_bytes + 1;
  for (int y = 0; sides.left && y < kBlockSize; ++y) raw[kCorner - 1 - y] = block[y * stride - 1];
  if (sides.above_left) raw[kCorner] = block[-stride - 1];
  if (sides.above) std::memcpy(raw + kCorner + 1, block - stride, kBlockSize);
  if (sides.above && sides.above_right) {
    std::memcpy(raw + kCorner + 1 + kBlockSize, block - stride + kBlockSize, kBlockSize);
  } else {
    std::memset(raw + kCorner + 1 + kBlockSize, raw[kCorner + kBlockSize], kBlockSize);
  }
  raw[kLowest - 1] = raw[kLowest];
  raw[kLast + 1] = raw[kLast];
  for (int i = 0; i < kPart; ++i) edge[i] = mean_of_three(raw[i - 1], raw[i], raw[i + 1]);
  if (!sides.above_left) {
    edge[kCorner - 1] = mean_of_three(raw[kCorner - 2], raw[kCorner - 1], raw[kCorner - 1]);
    edge[kCorner + 1] = mean_of_three(raw[kCorner + 1], raw[kCorner + 1], raw[kCorner + 2]);
  }
  edge[kLowest - 1] = edge[kLowest];
  edge[kLast + 1] = edge[kLast];
  for (int i = 0; i < kPart; ++i) {
    taps.at[IntraTaps::kEdge + i] = edge[i];
    taps.at[IntraTaps::kMeansOfTwo + i] = static_cast<uint8_t>((edge[i] + edge[i + 1] + 1) >> 1);
    taps.at[IntraTaps::kMeansOfThree + i] = mean_of_three(edge[i - 1], edge[i], edge[i + 1]);
  }
  const auto sum_from = [](const uint8_t* first) { return std::accumulate(first, first + kBlockSize, 0); };
  taps.at[IntraTaps::kDc] = mean_of_sides(sides.left, sum_from(edge + kLowest), sides.above,
                                          sum_from(edge + kCorner + 1), kBlockSize);
}

void predict_intra_chroma(const uint8_t* chroma, ptrdiff_t stride, Sides sides, ChromaMode mode, uint8_t* to,
                          ptrdiff_t to_stride) {
  if (mode == ChromaMode::kDc) return predict_chroma_dc(chroma, stride, sides, to, to_stride);
  if (mode == ChromaMode::kVertical) return copy_rows<kChromaRows>(chroma - stride, 0, to, to_stride);
  for (int y = 0; y < kChromaRows; ++y) {
    uint16_t pair;
    std::memcpy(&pair, chroma + y * stride - 2, sizeof pair);
    std::array<uint16_t, kMbSize / 2> row;
    row.fill(pair);
    std::memcpy(to + y * to_stride, row.data(), kMbSize);
  }
}

}  // namespace airpane::codec::film
