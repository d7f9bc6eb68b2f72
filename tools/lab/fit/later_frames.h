// Tries a fit's answer on the frames after those that it was made from, as Li, Wu and Xiong do. On the
// same frames, it holds the live planner against the best sharing of its time, as Ukhanova's thesis does.
#pragma once

#include <string>
#include <vector>

#include "sender/source/clip.h"
#include "tools/lab/fit/optimiser.h"

namespace airpane::lab {

struct FrameCost {
  double ms = 0;
  double bits = 0;
};

// For each frame, what each search range costs.
using RangeCosts = std::vector<std::vector<FrameCost>>;

// The fewest bits that any choice of a range for each frame takes within this total time. One frame may mix
// two ranges, so it is a bound. With too little time for any choice, it is the quickest choice's.
double fewest_bits_within(const RangeCosts& frames, double ms);

// Totals over the later frames.
struct LaterFrames {
  struct Planned {
    double share = 0;  // of the full search's time
    Duration budget{};
    FrameCost cost;
  };

  FrameCost held;
  std::vector<Planned> planned;
  RangeCosts by_range;
};

// `fitted` warm the coders up. It reads up to `most` more of `clip`, while they keep their size.
LaterFrames code_later_frames(std::span<const Image> fitted, sender::Clip& clip, int most,
                              const GridPoint& answer);
std::string later_frames_text(const LaterFrames& later, const Grid& grid, const CodingLimits& limits);

}  // namespace airpane::lab
