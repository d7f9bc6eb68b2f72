#include "tools/lab/fit/steady_times.h"

#include <gtest/gtest.h>

#include "common/base/random.h"

namespace airpane::lab {
namespace {

TEST(SteadyTimes, SeeThroughSlowSpellsAndSpikes) {
  constexpr size_t kJobs = 60;
  const auto true_time = [](size_t job) { return Duration(1ms + job * 10us); };
  Random random(3);
  std::vector<Timing> timings;
  for (int round = 0; round < 7; ++round) {
    for (const size_t job : shuffled_jobs(kJobs, random)) {
      const double slowness =
          (timings.size() / 50 % 2 == 0 ? 1.0 : 1.4) * (random.between(0, 19) == 0 ? 3 : 1);
      timings.push_back({job, scaled(true_time(job), slowness)});
    }
  }
  const std::vector<Duration> times = steady_times(timings, kJobs);
  const double scale = to_seconds(times[0]) / to_seconds(true_time(0));
  for (size_t job = 0; job < kJobs; ++job)
    EXPECT_NEAR(to_seconds(times[job]) / to_seconds(true_time(job)) / scale, 1, 0.03) << job;
}

}  // namespace
}  // namespace airpane::lab
