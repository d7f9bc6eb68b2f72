// The kernels of motion compensation. Each fills a 16x16 block, whose first whole sample is `from`.
#pragma once

#include "common/codec/inter/planes.h"
#include "common/codec/syntax/simd.h"

namespace airpane::codec {

// How far the six-tap filter reaches on each side of a block.
inline constexpr int kTapsBefore = 2;
inline constexpr int kTapsAfter = 3;
inline constexpr int kFilterWindow = kTapsBefore + kMbSize + kTapsAfter;

struct Filters {
  using Filter = void (*)(const Sample* from, ptrdiff_t stride, MbPlane& out);

  Filter whole;
  Filter half_across;
  Filter half_down;
  Filter half_both;
  // Rounds up.
  void (*average)(const MbPlane& other, MbPlane& out);
};

Filters plain_filters();
Filters filters_for(SimdTarget target);

}  // namespace airpane::codec
