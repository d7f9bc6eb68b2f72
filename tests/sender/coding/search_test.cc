#include <gtest/gtest.h>

#include "tests/sender/coding/stage/scenes.h"
#include "tests/sender/coding/stage/stage.h"

namespace airpane::sender {
namespace {

constexpr Size kFilmSize{256, 140};

struct Pan {
  DataSize size;  // of the last picture, as are the rest
  DataSize estimate;
  double psnr = 0;
  MotionTally tally;
};

// 5.25 pixels across and 1.5 up in each frame.
Pan code_pan(CodingMode mode, int qp, codec::SearchEffort effort = {}) {
  const test::Scenes scenes(kFilmSize);
  test::Stage stage(kFilmSize, mode);
  stage.coder().set_search_effort(effort);
  Pan pan;
  for (int frame = 0; frame < 5; ++frame) {
    stage.show(scenes.film(frame * 21, frame * -6, frame));
    pan.estimate = stage.coder().estimate({qp}, 100);
    pan.size = stage.send(codec::Qp{qp});
  }
  pan.psnr = stage.psnr();
  pan.tally = stage.coder().motion_tally();
  return pan;
}

TEST(Search, HalvesAPanAtNoLossOfQuality) {
  const Pan intra = code_pan(CodingMode::kIntra, 28), motion = code_pan(CodingMode::kMotion, 26);
  EXPECT_LT(motion.size / intra.size, 0.5);
  EXPECT_GT(motion.psnr, intra.psnr);
  EXPECT_NEAR(motion.estimate / motion.size, 1, 0.25);
}

TEST(Search, MoreEffortLeavesASmallerResidual) {
  const Pan near = code_pan(CodingMode::kMotion, 20, {2, false});
  const Pan far = code_pan(CodingMode::kMotion, 20, {16, false});
  const Pan fine = code_pan(CodingMode::kMotion, 20, {16, true});
  EXPECT_EQ(near.tally.searched_mbs, codec::MbGrid::of(kFilmSize).count());
  EXPECT_GT(far.tally.positions, near.tally.positions);
  EXPECT_LT(far.tally.residual_deviation(), near.tally.residual_deviation());
  EXPECT_LT(fine.tally.residual_deviation(), far.tally.residual_deviation());
  EXPECT_LT(far.size, near.size);
  EXPECT_LT(fine.size, far.size);
}

TEST(Search, NoRangeMeansIntra) {
  const Pan pan = code_pan(CodingMode::kMotion, 30, {.range = 0});
  EXPECT_EQ(pan.tally.searched_mbs, 0);
  EXPECT_EQ(pan.size, code_pan(CodingMode::kIntra, 30).size);
}

TEST(Search, AutoSearchesOnlyWhileTheQuantiserIsCoarse) {
  const test::Scenes scenes(kFilmSize);
  test::Stage stage(kFilmSize, CodingMode::kAuto);
  int frame = 0;
  const auto searches_at = [&](int qp) {
    for (const int end = frame + 3; frame < end; ++frame) {
      stage.show(scenes.film(frame * 5, 0, frame));
      stage.send(codec::Qp{qp});
    }
    return stage.coder().motion_tally().searched_mbs > 0;
  };
  EXPECT_FALSE(searches_at(18));
  EXPECT_FALSE(searches_at(26));
  EXPECT_TRUE(searches_at(36));
  EXPECT_TRUE(searches_at(31)) << "the search has made room, which intra coding would not have";
  EXPECT_FALSE(searches_at(20)) << "this much data is enough for intra coding";
  EXPECT_TRUE(searches_at(36));
  EXPECT_FALSE(searches_at(0));
}

}  // namespace
}  // namespace airpane::sender
