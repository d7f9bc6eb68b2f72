#include "sender/estimate/loss_meter.h"

#include <gtest/gtest.h>

#include <functional>

namespace airpane::sender {
namespace {

enum class Trip { kReported, kLost, kReportLost };

// A datagram each millisecond, and a feedback for each that arrives.
class Losses : public testing::Test {
 protected:
  Losses() { meter_.start_at(0); }

  void report(wire::PacketNumber number) {
    meter_.handle_arrival_count(++arrivals_);
    meter_.handle_arrival(now_, number);
    meter_.judge(now_, congested_);
  }
  void run(int datagrams, const std::function<Trip(wire::PacketNumber)>& trip_of) {
    for (int i = 0; i < datagrams; ++i, ++next_, now_ += 1ms) {
      if (trip_of(next_) == Trip::kReported) report(next_);
      if (trip_of(next_) == Trip::kReportLost) ++arrivals_;
    }
  }

  LossMeter meter_;
  bool congested_ = false;
  Instant now_{1h};
  wire::PacketNumber next_ = 0;
  uint64_t arrivals_ = 0;
};

TEST_F(Losses, ShowTheirShareAndTheirRuns) {
  run(4000, [](auto number) { return number % 100 < 5 ? Trip::kLost : Trip::kReported; });
  EXPECT_NEAR(meter_.pattern().share, 0.05, 0.01);
  EXPECT_NEAR(meter_.pattern().run_length, 5, 0.1);
}

TEST_F(Losses, DoNotIncludeWhatLostFeedbackReported) {
  run(4000, [](auto number) { return number % 10 == 3 ? Trip::kReportLost : Trip::kReported; });
  EXPECT_EQ(meter_.pattern().share, 0);
}

TEST_F(Losses, DoNotIncludeWhatWasOnlyOvertaken) {
  for (wire::PacketNumber number = 0; number < 1000; ++number, now_ += 1ms) report(number ^ 3);
  EXPECT_EQ(meter_.pattern().share, 0);
}

TEST_F(Losses, ToCongestionAreReportedButNotPreparedFor) {
  congested_ = true;
  run(1000, [](auto number) { return number % 10 == 0 ? Trip::kLost : Trip::kReported; });
  EXPECT_NEAR(meter_.recent_share(), 0.1, 0.01);
  EXPECT_EQ(meter_.pattern().share, 0);
}

TEST_F(Losses, AreNoticedQuicklyAndForgottenSlowly) {
  const auto clean = [](auto) { return Trip::kReported; };
  run(8000, clean);
  run(500, [](auto number) { return number % 10 == 0 ? Trip::kLost : Trip::kReported; });
  EXPECT_GT(meter_.pattern().share, 0.07);
  run(2000, clean);
  EXPECT_LT(meter_.recent_share(), 0.001);
  EXPECT_GT(meter_.pattern().share, 0.005);
}

}  // namespace
}  // namespace airpane::sender
