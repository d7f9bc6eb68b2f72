#include "receiver/transport/clock_sync.h"

#include <gtest/gtest.h>

#include "common/base/random.h"

namespace airpane::receiver {
namespace {

TEST(ClockSync, FollowsOffsetAndDriftWithinItsStatedErrorAndSurvivesAJump) {
  Random random(3);
  ClockSync sync;
  Duration offset = -77h;
  const auto theirs = [&](Instant ours) { return ours - offset - scaled(ours - Instant(1h), 200e-6); };
  const auto trip = [&] {
    return 1ms + from_ms(random.chance(0.7) ? random.uniform() * 20 : random.uniform() * 0.1);
  };
  for (Instant now(1h); now < Instant(1h + 120s); now += 250ms) {
    if (now == Instant(1h + 60s)) offset += 5s;
    const Instant received = now + trip();
    sync.add({now, theirs(received), theirs(received + 3ms), received + 3ms + trip()});
    const Instant later = now + 200ms;
    const ClockOffset estimate = sync.offset(later).value();
    const Duration error = std::chrono::abs(estimate.ahead - (later - theirs(later)));
    ASSERT_LE(error, estimate.error);
    if ((now - Instant(1h)) % 60s > 40s) {
      ASSERT_LT(error, 300us);
    }
  }
}

}  // namespace
}  // namespace airpane::receiver
