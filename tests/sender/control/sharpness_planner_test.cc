#include "sender/control/sharpness_planner.h"

#include <gtest/gtest.h>

namespace airpane::sender {
namespace {

constexpr Duration kSixtyHertz = 16'667us;

int periods_at(double full_rate_db, int most = 12) {
  SharpnessPlanner planner;
  planner.learn(full_rate_db, 1);
  return planner.choose_periods(kSixtyHertz, most);
}

TEST(SharpnessPlanner, TheWorseTheLinkTheFewerFramesUpToTheLimit) {
  EXPECT_EQ(SharpnessPlanner().choose_periods(kSixtyHertz, 12), 1);
  EXPECT_EQ(periods_at(42), 1);
  EXPECT_GT(periods_at(38), 1);
  EXPECT_GT(periods_at(26), periods_at(38));
  EXPECT_EQ(periods_at(15, 4), 4);
}

TEST(SharpnessPlanner, HoldsItsRateThroughNoiseAndLeavesItWhenTheLinkRecovers) {
  SharpnessPlanner planner;
  planner.learn(30, 1);
  const int starved = planner.choose_periods(kSixtyHertz, 12);
  for (int frame = 0; frame < 20; ++frame) {
    planner.learn(frame % 2 == 0 ? 29 : 31, 1);
    EXPECT_EQ(planner.choose_periods(kSixtyHertz, 12), starved);
  }
  for (int frame = 0; frame < 5; ++frame) planner.learn(44, 0.5);
  EXPECT_EQ(planner.choose_periods(kSixtyHertz, 12), 1);
}

}  // namespace
}  // namespace airpane::sender
