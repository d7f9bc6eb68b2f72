#pragma once

#include <optional>

#include "common/codec/encoder/kernels.h"
#include "common/codec/inter/motion_compensation.h"

namespace airpane::codec {

// A P_L0_16x16 MB. Give it a lossless residual only if the receiver is sure to have the prediction:
// added to another, the samples can leave their range, where the standard clips and FFmpeg does not.
struct InterMb {
  MotionVector vector;
  const MbSamples* prediction = nullptr;  // what the vector points at
  std::optional<Qp> qp;                   // nothing: no residual
};

// What an inter MB sends besides its vector. It does not depend on the MB's neighbours.
class InterResidual {
 public:
  // With no quantiser, `source` is not read. If `decoded` is not null, it gets what a decoder will make
  // of the MB.
  InterResidual(const EncoderKernels& kernels, const MbBlocks& source, const InterMb& mb, MbSamples* decoded);

  int pattern() const { return pattern_; }
  // Unset if the pattern is 0.
  const Residual& levels() const { return residual_; }

 private:
  Residual residual_;
  int pattern_ = 0;
};

}  // namespace airpane::codec
