// pTiny's transform: 8 rows in YUV 4:2:0, as 8x8 DCT blocks. Chroma has only 4 rows, so each of its
// blocks is 16x4 samples, with the right half folded under the left.
#pragma once

#include <array>
#include <vector>

#include "common/base/image.h"

namespace airpane::lab {

using DctBlock = std::array<float, 64>;
// Luma's blocks from left to right; then U's, followed by V's.
using StripBlocks = std::array<std::vector<DctBlock>, 2>;

inline constexpr int kDctSide = 8;

StripBlocks blank_blocks(int width);
StripBlocks transform_strip(ImageView strip);
void restore_strip(StripBlocks blocks, MutableImageView strip);

}  // namespace airpane::lab
