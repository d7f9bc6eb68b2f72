#include <gtest/gtest.h>

#include "tests/common/codec/pictures/test_pictures.h"
#include "tests/sender/coding/stage/scenes.h"
#include "tests/sender/coding/stage/stage.h"

namespace airpane::sender {
namespace {

class Scrolling : public testing::Test {
 protected:
  static constexpr Size kSize{330, 328};

  DataSize start_page(codec::Qp qp) {
    stage_.show(scenes_.page(500));
    return stage_.send(qp);
  }

  test::Scenes scenes_{kSize};
  test::Stage stage_{kSize, CodingMode::kAuto};
};

TEST_F(Scrolling, StaysExactAtALossyQuantiserAndCostsLittle) {
  const DataSize whole = start_page(codec::kLosslessQp);
  int offset = 500;
  for (const int step : {7, 7, 1, -3, -16, 12, 7}) {
    stage_.show(scenes_.page(offset += step));
    EXPECT_LT(stage_.send(codec::Qp{24}) / whole, 0.15) << step;
    EXPECT_TRUE(stage_.exact()) << step;
    EXPECT_EQ(stage_.counts().lossy, 0) << step;
  }
}

TEST_F(Scrolling, StaysExactAroundAnOverlayThatChanges) {
  start_page(codec::kLosslessQp);
  for (uint64_t frame = 1; frame < 6; ++frame) {
    Image image = scenes_.page(500 + 7 * static_cast<int>(frame));
    copy_pixels(test::make_picture(test::Content::kPhoto, {100, 10}, frame).view(),
                image.mutable_view().crop({50, 99, 100, 10}));
    stage_.show(std::move(image));
    stage_.send(codec::Qp{24});
    EXPECT_TRUE(stage_.exact()) << frame;
  }
}

TEST_F(Scrolling, NewTextFarFromTheEdgeIsExactToo) {
  start_page(codec::kLosslessQp);
  stage_.show(scenes_.page(600));
  stage_.send(codec::Qp{18});
  EXPECT_TRUE(stage_.exact());
}

TEST_F(Scrolling, MovedLossyContentCountsAsStill) {
  start_page(codec::Qp{40});
  const Instant start = stage_.now();
  stage_.show(scenes_.page(532));
  stage_.send(codec::Qp{40});
  const int moved = static_cast<int>(stage_.coder().motion_tally().copied_mbs);
  EXPECT_GT(moved, stage_.grid().count() * 3 / 4);
  EXPECT_GE(stage_.counts(start).refinable, moved);

  stage_.show(scenes_.page(539));
  stage_.send(codec::Qp{40}, start);
  EXPECT_EQ(stage_.counts(start).refinable, 0);
  EXPECT_EQ(stage_.squared_error(0), 0);
  EXPECT_GT(stage_.counts().lossy, 0);
}

TEST_F(Scrolling, IsFoundAgainAfterAFilm) {
  for (int frame = 0; frame < 8; ++frame) {
    stage_.show(scenes_.film(0, 0, frame));
    stage_.send(codec::Qp{18});
  }
  for (int frame = 0; frame < 34; ++frame) {
    stage_.show(scenes_.page(frame * 7));
    stage_.send(codec::Qp{18});
  }
  EXPECT_GT(stage_.coder().motion_tally().copied_mbs, stage_.grid().count() * 3 / 4);
}

TEST_F(Scrolling, EstimatesItsSize) {
  start_page(codec::kLosslessQp);
  int offset = 500;
  for (const codec::Qp qp : {codec::Qp{0}, codec::Qp{20}, codec::Qp{40}}) {
    stage_.show(scenes_.page(offset += 53));
    const DataSize estimate = stage_.coder().estimate(qp, 60);
    EXPECT_NEAR(estimate / stage_.send(qp), 1, 0.15) << qp.value;
  }
}

}  // namespace
}  // namespace airpane::sender
