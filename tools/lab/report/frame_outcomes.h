// What became of each source frame, from the two ends' statistics together.
#pragma once

#include <optional>
#include <vector>

#include "tools/lab/report/run.h"

namespace airpane::lab {

struct FrameOutcome {
  int64_t frame = 0;
  double time_s = 0;
  double latency_ms = kUnknown;  // until it, or a later frame, was on the screen
  double budget_ms = kUnknown;
  bool missed = true;    // it was never on the screen itself
  bool partial = false;  // it was, but with old pixels in places

  bool late() const { return missed || latency_ms > budget_ms; }
};

// In order, without the frames in which nothing changed. `budget_ms` replaces the sender's.
// A frame with no successor waits until the run's end, and no less than the slowest frame did.
std::vector<FrameOutcome> frame_outcomes(const Run& run, std::optional<double> budget_ms = {});

// The receiver counts time from the first picture that it got. This moves its times to the sender's axis.
double receiver_time_offset_s(const Run& run);

}  // namespace airpane::lab
