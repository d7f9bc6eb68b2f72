#include "common/codec/encoder/kernels.h"

#include <algorithm>

#include "common/base/random.h"
#include "common/codec/encoder/hash_keys.h"

namespace airpane::codec {

EncoderKernels encoder_kernels(SimdTarget target) {
  EncoderKernels kernels = plain_encoder_kernels();
  use_vector_pixel_kernels(target, kernels);
  use_vector_residual_kernels(target, kernels);
  use_vector_cavlc_kernels(target, kernels);
  return kernels;
}

const HashKeys& hash_keys() {
  static const HashKeys keys = [] {
    // No colour reaches a key's top bit, so with that set no factor is ever small or zero.
    constexpr uint64_t kTopBits = 0x8000000080000000;
    Random random(1);
    HashKeys made{};
    for (auto& row : made.pairs) std::ranges::generate(row, [&] { return random.next() | kTopBits; });
    std::ranges::generate(made.lanes, [&] { return random.next(); });
    return made;
  }();
  return keys;
}

void predict_intra16x16(Intra16x16Mode mode, const EdgeSamples* left, MbBlocks& prediction) {
  for (int plane = 0; plane < kPlanes; ++plane) {
    const int16_t mean = mean_of(left, plane);
    for (int y = 0; y < 4; ++y) {
      int16_t lanes[kBlocks];
      for (int lane = 0; lane < kBlocks; ++lane) {
        lanes[lane] = mode == Intra16x16Mode::kDc ? mean : left->at[plane][y][lane % 4];
      }
      for (int x = 0; x < 4; ++x) std::memcpy(prediction.at[plane][4 * y + x], lanes, sizeof lanes);
    }
  }
}

}  // namespace airpane::codec
