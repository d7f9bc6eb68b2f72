// Which sender's statistics belong with which receiver's. Neither file names its session, but both ends
// count each frame's bytes.
#pragma once

#include <vector>

#include "tools/lab/report/run.h"

namespace airpane::lab {

// False if the run has both ends' statistics, and they tell of different streams.
bool ends_agree(const Run& run);

// Joins each run that has only a sender's statistics to the one with only a receiver's that agrees with
// it best, or to the first of equals. `from_files` marks the runs that may be joined.
std::vector<Run> join_ends(std::vector<Run> runs, std::vector<bool> from_files);

}  // namespace airpane::lab
