// What can be learnt from a picture's MBs without coding them. Threads may share one reader.
#pragma once

#include <cstdint>
#include <span>

#include "common/base/image.h"
#include "common/codec/encoder/kernels.h"

namespace airpane::codec {

class MbReader {
 public:
  explicit MbReader(SimdTarget target = best_simd_target()) : kernels_(encoder_kernels(target)) {}

  // Hashes a run of MBs within a row, from `first` on. A pixel's fourth byte is ignored.
  void hash(ImageView picture, MbPosition first, std::span<uint64_t> hashes) const;
  // The samples that the encoder would code.
  void read_samples(ImageView picture, MbPosition at, MbSamples& samples) const;

 private:
  EncoderKernels kernels_;
};

}  // namespace airpane::codec
