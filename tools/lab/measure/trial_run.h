// One run of a plan, and the files that measure adds to the two programs' statistics.
#pragma once

#include <filesystem>

#include "common/net/event_loop.h"
#include "tools/lab/measure/plan.h"
#include "tools/lab/measure/progress_bar.h"

namespace airpane::lab {

// Leaves the run's files in `folder`, which is new. An interruption of the loop ends the run early.
// The worst frame is chosen after the warm-up. Throws if a program fails, or no frame arrives.
void run_trial(const Trial& trial, const std::filesystem::path& folder, double warmup_s, net::EventLoop& loop,
               ProgressBar& progress);

}  // namespace airpane::lab
