#include "sender/estimate/stall_meter.h"

#include <gtest/gtest.h>

#include "tests/sender/estimate/bottleneck.h"

namespace airpane::sender {
namespace {

class Stalls : public testing::Test {
 protected:
  void send_for(Duration span, BitRate pace = BitRate::mbps(10)) {
    for (const Instant end = link_.now + span; link_.now < end;) meter_.add(link_.carry(pace), link_.rate);
  }
  // The link stands still for `length` of each 100 ms, for two seconds.
  void stall_regularly(Duration length) {
    send_for(100ms);
    for (int i = 0; i < 20; ++i) {
      link_.stall_for(length);
      send_for(100ms);
    }
  }

  Bottleneck link_{.rate = BitRate::mbps(50)};
  StallMeter meter_;
};

TEST_F(Stalls, GiveTheShareOfTheTimeAndTheMeanWait) {
  stall_regularly(30ms);
  EXPECT_NEAR(meter_.availability(), 0.7, 0.06);
  // Three packets in ten meet a stall, and wait for half of it.
  EXPECT_NEAR(to_ms(meter_.mean_wait()), 4.5, 1);
}

TEST_F(Stalls, AreForgottenWithinASecond) {
  stall_regularly(30ms);
  send_for(1s);
  EXPECT_GT(meter_.availability(), 0.99);
  EXPECT_LT(meter_.mean_wait(), 200us);
}

TEST_F(Stalls, ARadiosTurnsAreNone) {
  link_.turn = 5ms;
  send_for(1s);
  EXPECT_EQ(meter_.availability(), 1);
}

TEST_F(Stalls, OurOwnPausesAndQueuesAreNone) {
  for (int i = 0; i < 20; ++i) {
    send_for(20ms, BitRate::mbps(100));
    link_.rest(30ms);
  }
  EXPECT_EQ(meter_.availability(), 1);
}

TEST_F(Stalls, AnOutageIsNone) {
  send_for(100ms);
  link_.stall_for(150ms);
  send_for(20ms);
  EXPECT_EQ(meter_.availability(), 1);
}

TEST_F(Stalls, AGapInTheReportsIsNone) {
  send_for(30ms, BitRate::mbps(100));
  for (int unreported = 0; unreported < 100; ++unreported) link_.carry(BitRate::mbps(100));
  meter_.interrupt();
  send_for(1ms, BitRate::mbps(100));
  EXPECT_EQ(meter_.availability(), 1);
}

}  // namespace
}  // namespace airpane::sender
