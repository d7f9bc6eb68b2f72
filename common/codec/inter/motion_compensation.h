// The standard's prediction of a 16x16 block at quarter-sample precision (8.4.2.2.1).
// In 4:4:4, all three planes use the luma filter. Samples outside the picture repeat its edge.
#pragma once

#include "common/codec/inter/filters.h"
#include "common/codec/inter/planes.h"
#include "common/codec/syntax/simd.h"

namespace airpane::codec {

// In quarter samples, from an MB to where its prediction lies in the reference.
struct MotionVector {
  int x = 0;
  int y = 0;

  constexpr bool operator==(const MotionVector&) const = default;
};

// The MBs whose samples a prediction depends on, in units of MBs. It is never empty.
Rect referenced_mbs(MbGrid grid, MbPosition at, MotionVector vector);

class MotionCompensator {
 public:
  explicit MotionCompensator(SimdTarget target = best_simd_target()) : filters_(filters_for(target)) {}

  void predict(const Planes& reference, MbPosition at, MotionVector vector, MbSamples& out) const;
  void predict_plane(const Planes& reference, int plane, MbPosition at, MotionVector vector,
                     MbPlane& out) const;

 private:
  Filters filters_;
};

}  // namespace airpane::codec
