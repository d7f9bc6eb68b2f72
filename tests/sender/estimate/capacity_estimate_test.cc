#include <gtest/gtest.h>

#include "tests/sender/estimate/bottleneck.h"

namespace airpane::sender {
namespace {

class Capacity : public testing::Test {
 protected:
  void send_for(Duration span, BitRate pace) {
    for (const Instant end = link_.now + span; link_.now < end;) estimate_.add(link_.carry(pace));
  }
  // As the sender does: each frame leaves a little faster than the estimate.
  void send_frames(int count) {
    for (int frame = 0; frame < count; ++frame) {
      send_for(12ms, estimate_.rate() * (estimate_.confirmed() ? 1.25 : 1.8));
      link_.rest(4ms);
    }
    estimate_.end_train();
  }
  void settle_at(double rate) {
    link_.rate = BitRate::mbps(rate);
    send_frames(30);
  }
  double mbps() const { return estimate_.rate().in_mbps(); }

  Bottleneck link_;
  CapacityEstimate estimate_;
};

TEST_F(Capacity, FindsSlowAndFastLinks) {
  for (const double rate : {3.0, 50.0, 900.0, 10.0}) {
    settle_at(rate);
    EXPECT_NEAR(mbps(), rate, rate * 0.03);
    EXPECT_TRUE(estimate_.confirmed()) << rate;
  }
}

TEST_F(Capacity, FollowsATenfoldFallWithinOneFrame) {
  settle_at(100);
  link_.rate = BitRate::mbps(10);
  send_frames(1);
  EXPECT_NEAR(mbps(), 10, 1);
}

TEST_F(Capacity, ASlowEncoderDoesNotLowerIt) {
  settle_at(50);
  const double before = mbps();
  send_for(1s, BitRate::mbps(5));
  EXPECT_EQ(mbps(), before);
}

TEST_F(Capacity, PacketsThatMetNoQueueAreOnlyALowerBound) {
  link_.rate = BitRate::mbps(1000);
  send_for(100ms, BitRate::mbps(80));
  EXPECT_GT(mbps(), 70);
  EXPECT_LE(mbps(), 80);
  EXPECT_FALSE(estimate_.confirmed());
}

TEST_F(Capacity, OneStallDoesNotLowerIt) {
  settle_at(50);
  send_for(5ms, BitRate::mbps(60));
  link_.stall_for(30ms);
  for (int i = 0; i < 60; ++i) {
    estimate_.add(link_.carry(BitRate::mbps(60)));
    ASSERT_NEAR(mbps(), 50, 2) << i;
  }
}

TEST_F(Capacity, ARadiosBunchesDoNotPassForAFastLink) {
  link_.turn = 4ms;
  settle_at(40);
  EXPECT_NEAR(mbps(), 40, 4);
}

TEST_F(Capacity, UnreportedArrivalsDoNotPassForASlowLink) {
  settle_at(50);
  for (int i = 0; i < 20; ++i) {
    send_for(4ms, BitRate::mbps(60));
    for (int unreported = 0; unreported < 20; ++unreported) link_.carry(BitRate::mbps(60));
    estimate_.interrupt();
  }
  EXPECT_NEAR(mbps(), 50, 2);
}

TEST_F(Capacity, OnlyAProbeIsBelievedAtOnce) {
  link_.rate = BitRate::mbps(400);
  const auto burst = [&] {
    send_for(1ms, BitRate::mbps(1200));
    estimate_.end_train();
    link_.rest(10ms);
  };
  burst();
  EXPECT_LT(mbps(), 40);
  estimate_.set_probing(true);
  burst();
  EXPECT_NEAR(mbps(), 400, 12);
}

}  // namespace
}  // namespace airpane::sender
