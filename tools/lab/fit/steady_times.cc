#include "tools/lab/fit/steady_times.h"

#include <algorithm>
#include <numeric>

namespace airpane::lab {
namespace {

constexpr size_t kNeighbours = 4;  // on each side
constexpr int kPolishes = 20;

// Without the highest and the lowest quarter. A median would stick when half of the timings are slow.
double middle_mean(std::vector<double> values) {
  std::ranges::sort(values);
  const auto dropped = static_cast<ptrdiff_t>((values.size() + 1) / 4);
  return std::accumulate(values.begin() + dropped, values.end() - dropped, 0.0) /
         static_cast<double>(std::ssize(values) - 2 * dropped);
}

}  // namespace

// A timing is its job's time, multiplied by a slowness that it shares with its neighbours. Each of the
// two is estimated from the other, in turn.
std::vector<size_t> shuffled_jobs(size_t jobs, Random& random) {
  std::vector<size_t> order(jobs);
  std::iota(order.begin(), order.end(), 0);
  for (size_t i = 1; i < jobs; ++i) std::swap(order[i], order[random.next() % (i + 1)]);
  return order;
}

std::vector<Duration> steady_times(std::span<const Timing> timings, size_t jobs) {
  std::vector<double> slowness(timings.size(), 1);
  std::vector<Duration> times(jobs);
  for (int polish = 0; polish < kPolishes; ++polish) {
    std::vector<std::vector<double>> seconds(jobs);
    for (size_t i = 0; i < timings.size(); ++i)
      seconds[timings[i].job].push_back(to_seconds(timings[i].time) / slowness[i]);
    for (size_t job = 0; job < jobs; ++job)
      times[job] = std::max(from_seconds(middle_mean(seconds[job])), Duration{1});

    for (size_t i = 0; i < timings.size(); ++i) {
      std::vector<double> ratios;
      for (size_t near = i - std::min(i, kNeighbours); near <= std::min(i + kNeighbours, timings.size() - 1);
           ++near)
        ratios.push_back(to_seconds(std::max(timings[near].time, Duration{1})) /
                         to_seconds(times[timings[near].job]));
      slowness[i] = middle_mean(ratios);
    }
  }
  return times;
}

}  // namespace airpane::lab
