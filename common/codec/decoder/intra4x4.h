// Intra 4x4 prediction (H.264, 8.3.1.2), for an MB that has nothing above it.
#pragma once

#include "common/codec/inter/planes.h"

namespace airpane::codec {

// A bit for each Intra4x4Mode whose neighbours exist. `block` is in raster order.
constexpr unsigned legal_intra4x4_modes(int block, bool has_left_mb) {
  constexpr unsigned kNeedsNothing = 0b000000100;
  constexpr unsigned kNeedsAbove = 0b010001001;
  constexpr unsigned kNeedsLeft = 0b100000010;
  constexpr unsigned kNeedsBoth = 0b001110000;
  const bool above = block >= 4;
  const bool left = has_left_mb || block % 4 != 0;
  return kNeedsNothing | (above ? kNeedsAbove : 0) | (left ? kNeedsLeft : 0) |
         (above && left ? kNeedsBoth : 0);
}

// Turns one block of `plane` from a residual into samples. The blocks before it in raster order are done.
void reconstruct_intra4x4_block(Intra4x4Mode mode, int block, const MbPlane* left_mb, MbPlane& plane);

}  // namespace airpane::codec
