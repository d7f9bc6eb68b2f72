// A shared or throttled processor changes speed by more than our settings differ. This takes that out.
#pragma once

#include <span>
#include <vector>

#include "common/base/random.h"
#include "common/base/time.h"

namespace airpane::lab {

struct Timing {
  size_t job = 0;
  Duration time{};
};

// The jobs from 0 up, in a random order for one round of timings.
std::vector<size_t> shuffled_jobs(size_t jobs, Random& random);

// Each job's time at the processor's usual speed. The timings are in the order in which they were taken,
// which should be shuffled, and each job below `jobs` has at least one.
std::vector<Duration> steady_times(std::span<const Timing> timings, size_t jobs);

}  // namespace airpane::lab
