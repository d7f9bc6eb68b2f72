#include "sender/estimate/path_delay.h"

#include <gtest/gtest.h>

namespace airpane::sender {
namespace {

class Path : public testing::Test {
 protected:
  // A trip for each frame.
  void trips(int count, Duration trip, bool sent_when_idle = true) {
    for (int i = 0; i < count; ++i) path_.add(now_ += 16ms, trip, sent_when_idle);
  }

  Instant now_{1h};
  PathDelay path_;
};

TEST_F(Path, TheFirstTripReplacesTheGuessAndAQuickerOneCountsAtOnce) {
  EXPECT_FALSE(path_.known());
  trips(1, 80ms, false);
  EXPECT_TRUE(path_.known());
  EXPECT_EQ(path_.round_trip(), 80ms);
  trips(1, 3ms, false);
  EXPECT_EQ(path_.round_trip(), 3ms);
}

TEST_F(Path, OurOwnQueueIsNeitherRoundTripNorJitter) {
  trips(30, 4ms);
  trips(300, 50ms, false);
  EXPECT_EQ(path_.round_trip(), 4ms);
  EXPECT_EQ(path_.jitter(), 0ms);
  EXPECT_EQ(path_.latest(), 50ms);
}

TEST_F(Path, AnotherFlowsStandingQueueBecomesPartOfThePathButABriefOneDoesNot) {
  trips(30, 4ms);
  for (int i = 0; i < 6; ++i) {
    trips(1, 50ms);
    ASSERT_EQ(path_.round_trip(), 4ms);
  }
  trips(14, 50ms);
  EXPECT_EQ(path_.round_trip(), 50ms);
}

TEST_F(Path, JitterIsTheMeanExcessOverTheQuickestTrip) {
  for (int i = 0; i < 50; ++i) {
    trips(1, 4ms);
    trips(1, 10ms);
  }
  EXPECT_EQ(path_.round_trip(), 4ms);
  EXPECT_NEAR(to_ms(path_.jitter()), 3, 0.3);
}

TEST_F(Path, OneStallIsNotJitter) {
  trips(30, 4ms);
  trips(1, 400ms);
  EXPECT_LT(path_.jitter(), 1ms);
}

TEST_F(Path, ImpossibleTripsLeaveAUsableEstimate) {
  trips(1, -5s);
  EXPECT_GT(path_.round_trip(), 0s);
  trips(30, 1000h);
  EXPECT_LT(path_.round_trip(), 10s);
  EXPECT_LE(default_latency_budget(path_.round_trip(), path_.jitter()), 150ms);
}

TEST(LatencyBudget, IsAsDocumented) { EXPECT_EQ(default_latency_budget(4ms, 2ms), 5ms + 4ms + 3 * 2ms); }

}  // namespace
}  // namespace airpane::sender
