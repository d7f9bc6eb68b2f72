// The real sender and receiver in virtual time, held to a rate as by --max-rate. The link itself is fast,
// so that the outcome is the rate's, and not that of the search for the link's capacity.
#pragma once

#include "common/base/units.h"
#include "tools/lab/systems/shared/footage.h"

namespace airpane::lab {

struct SteadyLinkRun {
  BitRate capacity;
  int every = 1;  // the source gives only every nth frame
  bool sharpness_first = false;
};

// Of the frames after the first quarter, by which time the controller has settled.
struct SteadyOutcome {
  double psnr_db = 0;  // unknown if no frame was shown
  double frames_per_second = 0;
  Duration latency_max{};  // of the frames shown
};

SteadyOutcome run_on_steady_link(const Footage& footage, const SteadyLinkRun& run);

}  // namespace airpane::lab
