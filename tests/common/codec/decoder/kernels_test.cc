#include "common/codec/decoder/kernels.h"

#include <gtest/gtest.h>

#include "common/base/random.h"
#include "common/codec/decoder/intra4x4.h"
#include "tests/common/codec/every_target.h"

namespace airpane::codec {
namespace {

// The inputs include levels far outside the standard's range, which a hostile slice can hold.
class DecoderKernel : public testing::TestWithParam<SimdTarget> {
 protected:
  static constexpr int kRounds = 150;

  MbPlane random_plane(int lowest, int highest) {
    MbPlane plane;
    for (Sample& sample : plane.samples) sample = static_cast<Sample>(random_.between(lowest, highest));
    return plane;
  }
  MbSamples random_mb(int lowest, int highest) {
    return {{random_plane(lowest, highest), random_plane(lowest, highest), random_plane(lowest, highest)}};
  }

  CodedPlane random_levels() {
    CodedPlane coded{.has_blocks = random_.chance(0.8), .has_dc = random_.chance(0.5)};
    const int largest = (1 << random_.between(2, 16)) - 1;
    for (int block = 0; block <= kDcBlock; ++block) {
      const bool empty = block != kDcBlock && (!coded.has_blocks || random_.chance(0.3));
      coded.zeros[block] = empty ? kAllZeros : static_cast<uint16_t>(random_.next());
      for (uint16_t& level : coded.levels[block]) level = static_cast<uint16_t>(random_.between(2, largest));
    }
    return coded;
  }

  Intra4x4Modes random_modes(bool has_left) {
    Intra4x4Modes modes;
    const int highest = random_.chance(0.5) ? 2 : 8;
    for (int block = 0; block < kBlocksPerPlane; ++block) {
      int mode = 0;
      do {
        mode = random_.between(0, random_.between(1, highest));
      } while ((legal_intra4x4_modes(block, has_left) >> mode & 1) == 0);
      modes[static_cast<size_t>(block)] = static_cast<Intra4x4Mode>(mode);
    }
    return modes;
  }

  template <typename Kernel, typename Output, typename... Inputs>
  bool matches(Kernel DecoderKernels::*kernel, Output fast, const Inputs&... inputs) const {
    Output plain = fast;
    (plain_.*kernel)(inputs..., plain);
    (fast_.*kernel)(inputs..., fast);
    return plain == fast;
  }

  Random random_{1};
  const DecoderKernels plain_ = plain_decoder_kernels();
  const DecoderKernels fast_ = decoder_kernels_for(GetParam());
};

TEST_P(DecoderKernel, ResidualsMatchPlain) {
  for (int round = 0; round < kRounds; ++round) {
    const CodedPlane coded = random_levels();
    const Dequantiser& dequantiser = Dequantiser::of(round % kQpCount);
    const MbPlane samples = random_plane(0, kMaxSample);
    ASSERT_TRUE(matches(&DecoderKernels::add_transformed, samples, coded, dequantiser)) << round;
    ASSERT_TRUE(matches(&DecoderKernels::inverse_transform, samples, coded, dequantiser)) << round;
    ASSERT_TRUE(matches(&DecoderKernels::bypass, samples, coded, random_modes(true))) << round;
  }
}

TEST_P(DecoderKernel, PredictionsMatchPlain) {
  for (int round = 0; round < kRounds; ++round) {
    const MbSamples left = random_mb(0, kMaxSample);
    const int reach = 1 << round % 16;
    const MbSamples residual = random_mb(-reach, reach - 1);
    const bool has_left = round % 3 != 0;
    ASSERT_TRUE(matches(&DecoderKernels::predict_horizontal, MbPlane{}, left.planes[0]));
    ASSERT_TRUE(matches(&DecoderKernels::predict_dc, MbPlane{}, has_left ? left.planes : nullptr));
    ASSERT_TRUE(matches(&DecoderKernels::add_residual, left.planes[0], residual.planes[0]));
    ASSERT_TRUE(
        matches(&DecoderKernels::intra4x4, residual, random_modes(has_left), has_left ? &left : nullptr))
        << round;
  }
}

TEST_P(DecoderKernel, PixelsMatchPlain) {
  constexpr int kStride = 2 * kMbSize;
  for (int round = 0; round < kRounds; ++round) {
    const MbSamples mb = random_mb(0, kMaxSample);
    alignas(64) std::array<Pixel, kStride* kMbSize> plain = {};
    alignas(64) std::array<Pixel, kStride* kMbSize> fast = {};
    ASSERT_EQ(plain_.to_pixels(mb, plain.data(), kStride), fast_.to_pixels(mb, fast.data(), kStride));
    ASSERT_EQ(plain, fast);
  }
}

AIRPANE_TEST_EVERY_TARGET(DecoderKernel);

}  // namespace
}  // namespace airpane::codec
