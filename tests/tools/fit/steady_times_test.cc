#include "tools/lab/fit/steady_times.h"

#include <gtest/gtest.h>

#include <numeric>

#include "common/base/random.h"

namespace airpane::lab {
namespace {

TEST(SteadyTimes, SeeThroughSlowSpellsAndSpikes) {
  constexpr size_t kJobs = 60;
  const auto true_time = [](size_t job) { return Duration(1ms + job * 10us); };
  Random random(3);
  std::vector<Timing> timings;
  std::vector<size_t> order(kJobs);
  std::iota(order.begin(), order.end(), 0);
  for (size_t i = 0; i < 7 * kJobs; ++i) {
    const size_t place = i % kJobs;
    std::swap(order[place], order[place + random.next() % (kJobs - place)]);
    const size_t job = order[place];
    const double slowness = (i / 50 % 2 == 0 ? 1.0 : 1.4) * (random.between(0, 19) == 0 ? 3 : 1);
    timings.push_back({job, scaled(true_time(job), slowness)});
  }
  const std::vector<Duration> times = steady_times(timings, kJobs);
  const double scale = to_seconds(times[0]) / to_seconds(true_time(0));
  for (size_t job = 0; job < kJobs; ++job)
    EXPECT_NEAR(to_seconds(times[job]) / to_seconds(true_time(job)) / scale, 1, 0.03) << job;
}

}  // namespace
}  // namespace airpane::lab
