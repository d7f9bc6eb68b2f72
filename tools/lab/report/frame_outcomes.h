// What became of each source frame, from the two ends' statistics together.
#pragma once

#include <optional>
#include <vector>

#include "tools/lab/report/run.h"
#include "tools/lab/summary/frame_summary.h"

namespace airpane::lab {

// In order, without the frames in which nothing changed. `budget_ms` replaces the sender's.
// A frame with no successor waits until the run's end, and no less than the slowest frame did.
std::vector<FrameOutcome> frame_outcomes(const Run& run, std::optional<double> budget_ms = {});

// The receiver counts time from the first picture that it got. This moves its times to the sender's axis.
double receiver_time_offset_s(const Run& run);

}  // namespace airpane::lab
