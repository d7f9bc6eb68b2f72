// The quantisers that are worth using, and how size follows them.
#pragma once

#include <algorithm>
#include <cmath>

#include "common/codec/format.h"

namespace airpane::sender {

// Finer lossy quantisers cost about as much as lossless coding, or more, so controllers step over them.
inline constexpr codec::Qp kFinestLossyQp{10};

// A moving picture gains nothing that shows beyond this PSNR.
inline constexpr double kTransparentDb = 44;
// From here intra coding is so poor (about 32 dB) that prediction is worth any delay.
inline constexpr codec::Qp kStarvedIntraQp{38};

constexpr codec::Qp coarser(codec::Qp qp, int steps) {
  return {std::clamp(qp.value + steps, kFinestLossyQp.value, codec::kCoarsestQp.value)};
}

constexpr codec::Qp finer(codec::Qp qp, int steps) {
  if (qp <= kFinestLossyQp) return codec::kLosslessQp;
  return {std::max(qp.value - steps, kFinestLossyQp.value)};
}

// Six steps double the quantiser's step size. Intra pictures then shrink by about 1.8.
inline constexpr double kLogSizePerStep = 0.1;

// On that scale, lossless coding costs about as much as a quantiser five steps below the finest lossy one.
inline constexpr int kLosslessPlace = kFinestLossyQp.value - 5;

// The size at `to` over the size at `from`.
inline double size_ratio(codec::Qp from, codec::Qp to) {
  const auto place = [](codec::Qp qp) { return qp.lossless() ? kLosslessPlace : qp.value; };
  return std::exp(kLogSizePerStep * (place(from) - place(to)));
}

// How many steps shrink a size by this ratio; negative if it may grow.
inline int steps_to_shrink(double ratio) {
  // More than the whole scale spans, so this only keeps the logarithm finite.
  constexpr double kLargestRatio = 1e3;
  return static_cast<int>(
      std::ceil(std::log(std::clamp(ratio, 1 / kLargestRatio, kLargestRatio)) / kLogSizePerStep));
}

}  // namespace airpane::sender
