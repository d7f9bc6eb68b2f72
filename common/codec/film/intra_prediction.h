// Intra prediction of 8x8 luma blocks and of chroma (H.264, 8.3.2 and 8.3.4).
#pragma once

#include "common/codec/film/picture.h"

namespace airpane::codec::film {

// Every sample that any mode can predict. The block's filtered edge runs up its left side, through the corner
// and along its top. After it come the means of two and of three neighbours on it.
struct alignas(32) IntraTaps {
  static constexpr int kEdge = 0, kMeansOfTwo = 32, kMeansOfThree = 64, kDc = 31;
  // In each part. The lowest sample on the left is doubled, so its index is 1.
  static constexpr int kCorner = 9;

  uint8_t at[96];
};

// Which tap each sample of a block takes.
constexpr int intra_tap(LumaMode mode, int x, int y) {
  constexpr int kEdge = IntraTaps::kEdge + IntraTaps::kCorner;
  constexpr int kTwo = IntraTaps::kMeansOfTwo + IntraTaps::kCorner;
  constexpr int kThree = IntraTaps::kMeansOfThree + IntraTaps::kCorner;
  switch (mode) {
    case LumaMode::kVertical:
      return kEdge + 1 + x;
    case LumaMode::kHorizontal:
      return kEdge - 1 - y;
    case LumaMode::kDc:
      return IntraTaps::kDc;
    case LumaMode::kDiagonalDownLeft:
      return kThree + 2 + x + y;
    case LumaMode::kDiagonalDownRight:
      return kThree + x - y;
    case LumaMode::kVerticalRight:
      return 2 * x < y ? kThree + 1 + 2 * x - y : (y % 2 == 0 ? kTwo : kThree) + x - y / 2;
    case LumaMode::kHorizontalDown:
      return 2 * y < x ? kThree - 1 + x - 2 * y : (x % 2 == 0 ? kTwo - 1 : kThree) - y + x / 2;
    case LumaMode::kVerticalLeft:
      return (y % 2 == 0 ? kTwo + 1 : kThree + 2) + x + y / 2;
    case LumaMode::kHorizontalUp:
      return x + 2 * y > 13 ? kTwo - IntraTaps::kCorner : (x % 2 == 0 ? kTwo : kThree) - 2 - y - x / 2;
  }
  return 0;
}

// Which samples around a block are in its slice.
struct Sides {
  bool left = false;
  bool above = false;
  bool above_left = false;
  bool above_right = false;

  static Sides of_block(const Neighbours& near, int block);
  bool allow(LumaMode mode) const;
  // For the sides of block 0.
  bool allow(ChromaMode mode) const {
    return mode == ChromaMode::kDc || (mode == ChromaMode::kHorizontal ? left : above);
  }
};

void gather_taps(const uint8_t* block, ptrdiff_t stride, Sides sides, IntraTaps& taps);

// `chroma` is the MB's place in its picture. `sides` are those of block 0.
void predict_intra_chroma(const uint8_t* chroma, ptrdiff_t stride, Sides sides, ChromaMode mode, uint8_t* to,
                          ptrdiff_t to_stride);

}  // namespace airpane::codec::film
