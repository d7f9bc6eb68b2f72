#include "sender/budget/effort_planner.h"

#include <gtest/gtest.h>

#include <cmath>
#include <map>
#include <random>

namespace airpane::sender {
namespace {

// An encoder whose picture takes 4 ms with no search and 10 ms with the full range, give or take a tenth.
struct PlannedEncoder {
  static constexpr int kMbs = 1000;

  // Returns the mean time.
  double run(int frames, double allowance_ms) {
    ranges.clear();
    double total_ms = 0;
    for (int frame = 0; frame < frames; ++frame) {
      const int range = planner.choose_range(from_ms(allowance_ms), kMbs);
      const double positions = range > 0 ? 4 * std::log2(range) : 0;
      const double ms = slowness * (range > 0 ? 7 + 0.15 * positions : 4) * noise(random);
      const double deviation = detail * (1 + far_motion * std::exp(-0.2 * range));
      planner.spend(from_ms(ms), from_ms(allowance_ms), true);
      planner.learn({{static_cast<double>(range), 10},
                     {.deviation = deviation,
                      .bits = range > 0 ? 0.5 * deviation / detail : 1,
                      .positions = positions,
                      .microseconds = ms}});
      ++ranges[range];
      total_ms += ms;
    }
    return total_ms / frames;
  }

  double slowness = 1;
  double detail = 4;
  double far_motion = 0;
  EffortPlanner planner;
  std::map<int, int> ranges;
  std::mt19937 random{7};
  std::uniform_real_distribution<double> noise{0.9, 1.1};
};

TEST(EffortPlanner, AnAmpleBudgetKeepsTheFullRange) {
  PlannedEncoder encoder;
  encoder.run(300, 20);
  EXPECT_EQ(encoder.ranges[32], 299);
}

TEST(EffortPlanner, ATightBudgetIsSpentButNotOverspent) {
  for (const double allowance : {6.0, 7.0, 8.0}) {
    PlannedEncoder encoder;
    const double mean = encoder.run(300, allowance);
    EXPECT_LE(mean, allowance * 1.01);
    EXPECT_GE(mean, allowance * 0.95);
  }
}

TEST(EffortPlanner, TheRangeFollowsTheMotion) {
  PlannedEncoder calm;
  calm.run(200, 7);
  EXPECT_GT(calm.ranges[4], calm.ranges[16] + calm.ranges[32]);
  PlannedEncoder fast{.far_motion = 3};
  fast.run(200, 7);
  EXPECT_LT(fast.ranges[4] + fast.ranges[8], fast.ranges[16] + fast.ranges[32]);
}

TEST(EffortPlanner, ABudgetBelowEverySettingGetsNoSearch) {
  PlannedEncoder encoder;
  encoder.run(100, 3);
  EXPECT_EQ(encoder.ranges[0], 100);
}

TEST(EffortPlanner, FollowsAProcessorThatSlowsAndRecovers) {
  PlannedEncoder encoder;
  encoder.run(50, 12);
  encoder.slowness = 2;
  EXPECT_LE(encoder.run(200, 12), 12 * 1.05);
  encoder.slowness = 1;
  encoder.run(100, 12);
  encoder.run(100, 12);
  EXPECT_GT(encoder.ranges[32], 90);
}

TEST(EffortPlanner, RefitsAtASceneChangeAndNotBefore) {
  PlannedEncoder encoder;
  encoder.run(100, 9);
  EXPECT_EQ(encoder.planner.fits(), 1);
  encoder.detail = 15;
  encoder.run(40, 9);
  EXPECT_EQ(encoder.planner.fits(), 2);
}

}  // namespace
}  // namespace airpane::sender
