// The decoder's guess at a frame that lies halfway between two that it has.
#pragma once

#include "tools/lab/systems/shared/sample_plane.h"

namespace airpane::lab {

struct SideInformation {
  SamplePlane guess;
  SamplePlane disagreement;  // between the two frames, once they are moved; it tells how wrong the guess is
};

// Matches blocks to half a sample, along straight paths through the missing frame, and overlaps them.
SideInformation interpolate_frame(const SamplePlane& before, const SamplePlane& after);

}  // namespace airpane::lab
