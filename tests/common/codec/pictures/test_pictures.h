// Seeded pictures that reach the codec's corners.
#pragma once

#include <cstdint>

#include "common/base/image.h"

namespace airpane::test {

enum class Content {
  kNoise,      // every bit is random: lossless coding ends in I_PCM
  kSaturated,  // corners of the colour cube in cells of many shapes: the largest coefficients
  kPhoto,      // gradients under grain of varying strength
  kText,       // thin strokes on flat ground
  kPatchwork,  // a choice of those, or a flat colour, for each 16x16 square
};
inline constexpr Content kEveryContent[] = {Content::kNoise, Content::kSaturated, Content::kPhoto,
                                            Content::kText, Content::kPatchwork};

// The fourth byte of each pixel is random.
Image make_picture(Content content, Size size, uint64_t seed);

}  // namespace airpane::test
