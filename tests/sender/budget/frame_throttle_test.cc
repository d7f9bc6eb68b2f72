#include "sender/budget/frame_throttle.h"

#include <gtest/gtest.h>

namespace airpane::sender {
namespace {

// How long 100 frames of a 100 Hz source take, if each is coded as soon as the throttle allows.
double unpaced_ms(const Budgets& budgets, Duration each) {
  FrameThrottle throttle(budgets, true);
  const Instant start(1h);
  Instant now = start;
  for (int frame = 0; frame < 100; ++frame) {
    throttle.spend(now, each, 10ms, true);
    now = std::max(now + each, throttle.due());
  }
  return to_ms(now - start);
}

TEST(FrameThrottle, UnpacedFramesWaitOnlyIfTheyBreakABudget) {
  EXPECT_EQ(unpaced_ms({}, 2ms), 200);
  EXPECT_EQ(unpaced_ms({.encode_time = 3ms}, 2ms), 200);
  EXPECT_NEAR(unpaced_ms({.encode_time = 1ms}, 2ms), 2000, 100);
  EXPECT_NEAR(unpaced_ms({.power = 0.25}, 2ms), 800, 50);
}

TEST(FrameThrottle, ALongRestPaysForOneGroupAtMost) {
  FrameThrottle throttle({.encode_time = 1ms}, false);
  throttle.spend(Instant(1h), 1ms, 10ms, true);
  throttle.spend(Instant(2h), 8ms, 10ms, true);
  EXPECT_LE(throttle.due(), Instant(2h));
  throttle.spend(Instant(2h) + 10ms, 8ms, 10ms, true);
  EXPECT_GT(throttle.due(), Instant(2h) + 20ms);
}

}  // namespace
}  // namespace airpane::sender
