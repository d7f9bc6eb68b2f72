#include "common/codec/encoder/inter_residual.h"

#include <bit>
#include <cstdlib>
#include <span>

namespace airpane::codec {
namespace {

// An 8x8 quarter with any level costs twelve tokens, which this many ones do not repay.
constexpr size_t kMostStrayOnes = 2;

void drop_stray_ones(Residual& residual, int quarter) {
  const auto lane_at = [quarter](int block) {
    return kCodingLanes[4 * static_cast<size_t>(quarter) + static_cast<size_t>(block) % 4];
  };
  int16_t* ones[kMostStrayOnes];
  size_t count = 0;
  for (int block = 0; block < 4 * kPlanes; ++block) {
    for (unsigned left = residual.nonzero[block / 4][lane_at(block)]; left != 0; left &= left - 1) {
      int16_t& level = residual.levels[block / 4][std::countr_zero(left)][lane_at(block)];
      if (count == kMostStrayOnes || std::abs(level) > 1) return;
      ones[count++] = &level;
    }
  }
  for (int16_t* level : std::span(ones, count)) *level = 0;
  for (int block = 0; block < 4 * kPlanes; ++block) residual.nonzero[block / 4][lane_at(block)] = 0;
}

}  // namespace

InterResidual::InterResidual(const EncoderKernels& kernels, const MbBlocks& source, const InterMb& mb,
                             MbSamples* decoded) {
  MbBlocks samples;
  if (mb.qp) {
    kernels.load_samples(*mb.prediction, samples);
    if (mb.qp->lossless()) {
      kernels.code_lossless_inter(source, samples, residual_);
    } else {
      kernels.code_inter(source, samples, inter_quantiser(*mb.qp), residual_);
      for (auto quarters = static_cast<unsigned>(residual_.pattern()); quarters != 0;
           quarters &= quarters - 1) {
        drop_stray_ones(residual_, std::countr_zero(quarters));
      }
    }
    pattern_ = residual_.pattern();
  }
  if (decoded == nullptr) return;
  if (pattern_ == 0) {
    *decoded = *mb.prediction;
  } else if (mb.qp->lossless()) {
    kernels.store_samples(source, *decoded);
  } else {
    kernels.reconstruct(residual_, inter_quantiser(*mb.qp), samples);
    kernels.store_samples(samples, *decoded);
  }
}

}  // namespace airpane::codec
