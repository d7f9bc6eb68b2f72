#pragma once

#include <cstdint>

#include "common/codec/syntax/tables.h"

namespace airpane::codec {

// The arrays go by scale_class().
struct PlaneQuantiser {
  // The coefficient moves towards zero by `shrink`. Then level = coefficient * factor / 2^15, to the nearest.
  int16_t shrink[3];
  int16_t factor[3];
  // coefficient = level * scale
  int32_t scale[3];
  // For the Hadamard transform of Intra 16x16: |level| = |coefficient| * dc_factor + dc_rounding >> dc_shift
  int32_t dc_factor;
  int32_t dc_rounding;
  int32_t dc_shift;
};

struct Quantiser {
  PlaneQuantiser planes[kPlanes];
};

// The quantiser must be lossy. The inter one rounds more towards zero, as its residuals are mostly noise.
const Quantiser& intra_quantiser(Qp qp);
const Quantiser& inter_quantiser(Qp qp);

}  // namespace airpane::codec
