#include "sender/control/frame_planner.h"

#include <gtest/gtest.h>

#include "tests/sender/coding/stage/scenes.h"

namespace airpane::sender {
namespace {

constexpr Size kPlannedSize{320, 192};
constexpr Duration kPlannedPeriod = 20ms;

class FramePlanning : public testing::Test, SliceSink {
 protected:
  // Plans and codes some frames of a pan, and returns the last plan.
  FramePlan play(double mbps, int frames = 6) {
    link_.capacity = BitRate::mbps(mbps);
    FramePlan plan;
    while (frames-- > 0) {
      now_ += kPlannedPeriod;
      ++frame_;
      source_ = scenes_.film(frame_ * 13, frame_ * 6, frame_);
      const Rect all = Rect::of(kPlannedSize);
      frames_.set_source(source_.view(), {&all, 1}, now_);
      frames_.set_search_effort({.range = 0});
      coder_.use_film(film_);
      plan = planner_.plan({now_, link_, encoder_}, {now_, kPlannedPeriod}, coder_);
      std::vector<UnitOrder> orders;
      orders.reserve(static_cast<size_t>(coder_.grid().rows));
      for (int row = 0; row < coder_.grid().rows; ++row) orders.push_back({coder_.grid().row(row), plan.qp});
      const DataSize size = on_wire(coder_.code(orders).size);
      coder_.finish_picture();
      planner_.learn(plan, size);
      link_share_ = size / (link_.capacity * kPlannedPeriod * plan.periods);
    }
    return plan;
  }

  void push(const codec::Slice& /*slice*/) override {}

  bool film_ = false;
  LinkState link_;
  SpeedMeter encoder_;
  double link_share_ = 0;  // of the last frame
  test::Scenes scenes_{kPlannedSize};
  Image source_;
  FrameCoder frames_{kPlannedSize, CodingMode::kAuto, 1};
  PictureCoder coder_{frames_, *this};
  FramePlanner planner_{ControlOptions{}};
  Instant now_{1s};
  int frame_ = 0;
};

TEST_F(FramePlanning, FillsMostOfAPeriodInEitherFormat) {
  for (const double mbps : {5.0, 3.0, 0.6, 0.3}) {
    film_ = mbps < 1;
    EXPECT_EQ(play(mbps, 25).periods, 1) << mbps;
    EXPECT_NEAR(link_share_, 0.85, 0.2) << mbps;
  }
}

TEST_F(FramePlanning, ABacklogTakesFromTheFrame) {
  const FramePlan idle = play(4);
  link_.backlog = link_.capacity * 4ms;
  EXPECT_NEAR(play(4).size / idle.size, 0.78, 0.1);
}

TEST_F(FramePlanning, TheFrameRateGivesWayBeforeThePictureIsUselessAndComesBack) {
  const FramePlan starved = play(0.3);
  EXPECT_GT(starved.periods, 1);
  EXPECT_LE(starved.qp.value, 46);
  EXPECT_LT(link_share_, 1.05);
  EXPECT_EQ(play(4, 2).periods, 1);
}

TEST_F(FramePlanning, AFilmTakesNoMoreThanLooksPerfect) {
  film_ = true;
  play(1000, 20);
  EXPECT_NEAR(coder_.film_db(), kTransparentDb, 0.7);
}

}  // namespace
}  // namespace airpane::sender
