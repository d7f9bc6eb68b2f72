#include "common/codec/motion/exact_matcher.h"

#include <gtest/gtest.h>

#include <numeric>

#include "tests/common/codec/pictures/test_pictures.h"

namespace airpane::codec {
namespace {

class ExactMatching : public testing::Test {
 protected:
  static constexpr Size kSize{650, 330};
  static constexpr MbGrid kGrid = MbGrid::of(kSize);

  ExactMatching() {
    for (int row = 0; row < kGrid.rows; ++row) matcher_.keep(before_.view(), kGrid.row(row));
  }

  void move(Rect to, int from_x, int from_y) {
    copy_pixels(before_.view().crop({from_x, from_y, to.width, to.height}), after_.mutable_view().crop(to));
  }
  int match() {
    std::vector<int> all(kGrid.count());
    std::iota(all.begin(), all.end(), 0);
    return matcher_.match(after_.view(), all, pool_);
  }
  std::optional<MotionVector> vector_at(int x, int y) const {
    return matcher_.vector_of(y / kMbSize * kGrid.columns + x / kMbSize);
  }

  Image before_ = test::make_picture(test::Content::kNoise, kSize, 1);
  Image after_ = test::make_picture(test::Content::kNoise, kSize, 2);
  ExactMatcher matcher_{kSize};
  WorkerPool pool_{2};
};

TEST_F(ExactMatching, FindsNothingInAnotherPicture) { EXPECT_EQ(match(), 0); }

TEST_F(ExactMatching, FindsSeveralRegionsAtAnyDistance) {
  move({0, 0, 320, 320}, 0, 7);
  move({336, 16, 96, 96}, 537, 229);
  move({570, 250, 80, 80}, 331, 3);  // reaches the part MBs at the corner
  EXPECT_EQ(match(), 20 * 20 + 6 * 6 + 5 * 5);
  EXPECT_EQ(vector_at(100, 100), (MotionVector{0, 4 * 7}));
  EXPECT_EQ(vector_at(336, 16), (MotionVector{4 * 201, 4 * 213}));
  EXPECT_EQ(vector_at(649, 329), (MotionVector{4 * -239, 4 * -247}));
}

// The changes to two pixels cancel in the hash.
TEST_F(ExactMatching, AnEqualHashIsNotEnough) {
  move({0, 0, 320, 320}, 16, 0);
  const MotionKernels kernels = plain_motion_kernels();
  Pixel* block = after_.mutable_view().row(32) + 32;
  const BlockHash hash = kernels.hash_block(block, kSize.width);
  const Pixel first = block[0] & kColourBits, second = block[1] & kColourBits;
  do {
    block[1] = (block[1] + 1) & kColourBits;
    block[0] = first + (second - block[1]) * kHashWeights[1];
  } while (block[0] > kColourBits);
  ASSERT_EQ(kernels.hash_block(block, kSize.width), hash);
  EXPECT_EQ(match(), 20 * 20 - 1);
  EXPECT_EQ(vector_at(32, 32), std::nullopt);
}

TEST_F(ExactMatching, NeverPointsAtAForgottenMb) {
  move({0, 0, 320, 320}, 3, 5);
  matcher_.forget(4 * kGrid.columns + 4);
  EXPECT_EQ(match(), 20 * 20 - 4);
  EXPECT_EQ(vector_at(48, 48), std::nullopt);
  EXPECT_EQ(vector_at(64, 64), std::nullopt);
}

}  // namespace
}  // namespace airpane::codec
