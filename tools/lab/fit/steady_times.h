// A shared or throttled processor changes speed by more than our settings differ. This takes that out.
#pragma once

#include <span>
#include <vector>

#include "common/base/time.h"

namespace airpane::lab {

struct Timing {
  size_t job = 0;
  Duration time{};
};

// Each job's time at the processor's usual speed. The timings are in the order in which they were taken,
// which should be shuffled, and each job below `jobs` has at least one.
std::vector<Duration> steady_times(std::span<const Timing> timings, size_t jobs);

}  // namespace airpane::lab
