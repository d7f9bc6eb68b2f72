// The inner loops of exact matching and of the vector search. The plain ones are the specification.
// A pixel's fourth byte is ignored throughout.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "common/base/image.h"
#include "common/codec/inter/planes.h"
#include "common/codec/syntax/simd.h"

namespace airpane::codec {

using BlockHash = uint32_t;

// A window holds a 16x16 block at each of 16x16 places.
inline constexpr Size kWindowSize{2 * kMbSize, 2 * kMbSize - 1};
using WindowHashes = std::array<BlockHash, kMbSize * kMbSize>;

// A block's hash is a weighted sum of its pixels. Each set bit of a pixel's place, 16 * y + x, gives
// its weight one of these factors, so all the blocks of a window are hashed in eight passes.
inline constexpr BlockHash kHashFactors[8] = {0x9e3779b3, 0x85ebca6b, 0xc2b2ae3b, 0x27d4eb2b,
                                              0x165667b3, 0xd3a2646b, 0xfd7046c3, 0xb55a4f0b};
inline constexpr std::array<BlockHash, kMbSize* kMbSize> kHashWeights = [] {
  std::array<BlockHash, kMbSize * kMbSize> weights{};
  for (size_t place = 0; place < weights.size(); ++place) {
    weights[place] = 1;
    for (size_t bit = 0; bit < 8; ++bit) weights[place] *= (place >> bit & 1) != 0 ? kHashFactors[bit] : 1;
  }
  return weights;
}();

struct MotionKernels {
  // Compares 16 pixels in each of `rows` rows.
  bool (*same_block)(const Pixel* a, ptrdiff_t a_stride, const Pixel* b, ptrdiff_t b_stride, int rows);
  BlockHash (*hash_block)(const Pixel* pixels, ptrdiff_t stride);
  // By 16 * y + x of each block's corner.
  void (*hash_window)(const Pixel* pixels, ptrdiff_t stride, WindowHashes& hashes);

  // The Y of YCoCg-R.
  void (*load_luma)(const Pixel* pixels, ptrdiff_t stride, MbPlane& luma);
  // The sum of absolute differences (SAD).
  int (*sad)(const MbPlane& source, const Sample* other, ptrdiff_t stride);
  // The SAD from the block's own mean, rounded down.
  int (*deviation)(const MbPlane& source);
  int (*squared_error)(const MbPlane& a, const MbPlane& b);
};

MotionKernels plain_motion_kernels();
MotionKernels motion_kernels(SimdTarget target);

}  // namespace airpane::codec
