#include <gtest/gtest.h>

#include "common/base/random.h"
#include "tests/tools/systems/pictures.h"
#include "tools/lab/systems/wyner_ziv/wyner_ziv_codec.h"

namespace airpane::lab {
namespace {

SamplePlane noise_plane(Size size) { return luma_of(pattern_picture("noise", size).view()); }

TEST(ReversibleDct, IsUndoneExactlyAndStaysNearTheTrueOne) {
  const SamplePlane plane = noise_plane({61, 47});
  EXPECT_TRUE(from_bands(to_bands(plane), plane.size) == plane);
  for (const double variance : dct_rounding_noise(plane)) EXPECT_LT(variance, 1);
}

struct NoisyBits {
  Bytes bits;
  std::vector<float> odds;
};

// The decoder's copy has this share of its bits flipped, and it believes that `claimed` are.
NoisyBits noisy_bits(int length, double flipped, float claimed) {
  Random random(length);
  NoisyBits plane;
  for (int i = 0; i < length; ++i) {
    const bool bit = random.chance(0.5);
    plane.bits.push_back(bit ? 1 : 0);
    plane.odds.push_back(bit != random.chance(flipped) ? claimed / (1 - claimed) : (1 - claimed) / claimed);
  }
  return plane;
}

TEST(SyndromeCode, AsksForLittleMoreThanTheEntropy) {
  constexpr int kLength = 1584;
  const SyndromeCode code(kLength);
  for (const double flipped : {0.02, 0.08}) {
    const NoisyBits plane = noisy_bits(kLength, flipped, static_cast<float>(flipped));
    const SyndromeDecoding decoding = code.decode(plane.odds, code.encode(plane.bits));
    const double entropy = -flipped * std::log2(flipped) - (1 - flipped) * std::log2(1 - flipped);
    EXPECT_EQ(decoding.bits, plane.bits);
    EXPECT_GT(decoding.bits_sent, 0.9 * entropy * kLength);
    EXPECT_LT(decoding.bits_sent, (entropy + 0.15) * kLength);
  }
}

TEST(SyndromeCode, UselessSideInformationCostsEverySyndromeButNoError) {
  for (const int length : {1, 2, 63, 200}) {
    const SyndromeCode code(length);
    const NoisyBits plane = noisy_bits(length, 0.5, 0.01F);
    const SyndromeDecoding decoding = code.decode(plane.odds, code.encode(plane.bits));
    EXPECT_EQ(decoding.bits, plane.bits) << length;
    EXPECT_GE(decoding.bits_sent, length);
  }
}

TEST(SideInformation, FindsTheFrameHalfwayThroughAPan) {
  const Image scene = pattern_picture("noise", {80, 64});
  const auto view_at = [&](int step) { return luma_of(scene.view().crop({3 * step, step, 64, 56})); };
  const SamplePlane guess = interpolate_frame(view_at(0), view_at(2)).guess;
  const SamplePlane truth = view_at(1);
  int wrong = 0;
  for (int y = 16; y < 40; ++y) {
    for (int x = 16; x < 48; ++x) wrong += guess.at(x, y) == truth.at(x, y) ? 0 : 1;
  }
  EXPECT_EQ(wrong, 0);
}

TEST(WynerZiv, IsExactAtStep1AndMendsItsSideInformationAtStep4) {
  const Footage clip = pattern_footage("video", {63, 46}, 20);
  const SamplePlane plane = luma_of(clip.frames.back().pixels);
  const SamplePlane stale = luma_of(clip.frames.front().pixels);
  const SideInformation side = interpolate_frame(stale, stale);
  const auto error_of = [&](const SamplePlane& shown) {
    return mean_squared_error(grey_image(plane).view(), grey_image(shown).view());
  };
  const WynerZivCodec codec(plane.size);
  const WynerZivDecoding exact = codec.decode(codec.encode(plane, 1), side);
  EXPECT_TRUE(exact.plane == plane);
  EXPECT_GT(exact.size, exact.ideal);
  EXPECT_EQ(exact.ideal, WynerZivCodec::ideal_size(plane, 1, side));
  const WynerZivDecoding lossy = codec.decode(codec.encode(plane, 4), side);
  EXPECT_LT(lossy.size, exact.size * 0.7);
  EXPECT_LT(error_of(lossy.plane), error_of(side.guess));
}

TEST(WynerZiv, IsExactAcrossASceneCut) {
  const SamplePlane plane = noise_plane({24, 20});
  const WynerZivCodec codec(plane.size);
  const SamplePlane black(plane.size);
  EXPECT_TRUE(codec.decode(codec.encode(plane, 1), interpolate_frame(black, black)).plane == plane);
}

}  // namespace
}  // namespace airpane::lab
