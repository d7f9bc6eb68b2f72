// The decoder's work on samples. The plain kernels follow the standard's text, and the vector
// kernels give the same samples for every input, conformant or not.
#pragma once

#include <array>
#include <cstdint>

#include "common/base/image.h"
#include "common/codec/decoder/coded_residual.h"
#include "common/codec/inter/planes.h"
#include "common/codec/syntax/simd.h"

namespace airpane::codec {

// By block, in raster order.
using Intra4x4Modes = std::array<Intra4x4Mode, kBlocksPerPlane>;

// What a plane's levels are multiplied by, at one quantiser.
struct alignas(16) Dequantiser {
  int16_t scale[16];  // by 4 * x + y

  static const Dequantiser& of(int qp);
};

// A residual holds differences, saturated to 16 bits. `left` is null at the start of a slice.
struct DecoderKernels {
  void (*predict_horizontal)(const MbPlane& left, MbPlane& out);
  void (*predict_dc)(const MbPlane* left, MbPlane& out);

  // Adds a lossy residual to a prediction, and clips.
  void (*add_transformed)(const CodedPlane& coded, const Dequantiser& dequantiser, MbPlane& samples);
  // A lossy residual by itself.
  void (*inverse_transform)(const CodedPlane& coded, const Dequantiser& dequantiser, MbPlane& residual);
  // A lossless residual, summed along each block whose mode is horizontal or vertical. It ignores the DC
  // block.
  void (*bypass)(const CodedPlane& coded, const Intra4x4Modes& modes, MbPlane& residual);
  void (*add_residual)(const MbPlane& residual, MbPlane& samples);

  // Turns the residual in `mb` into samples. Each mode must have the neighbours that it needs.
  void (*intra4x4)(const Intra4x4Modes& modes, const MbSamples* left, MbSamples& mb);

  // Inverse YCoCg-R. `out` starts on 64 bytes, and so does each later row.
  // Returns whether nothing was clipped, so that the pixels give the samples back.
  bool (*to_pixels)(const MbSamples& mb, Pixel* out, ptrdiff_t stride);
};

DecoderKernels plain_decoder_kernels();
DecoderKernels decoder_kernels_for(SimdTarget target);
// The part of decoder_kernels_for() that concerns coefficients.
void use_residual_kernels(SimdTarget target, DecoderKernels& kernels);

// Intra 16x16's DC prediction.
inline Sample dc_prediction(const MbPlane* left) {
  if (left == nullptr) return kMidSample;
  int sum = kMbSize / 2;
#pragma GCC unroll 16
  for (int y = 0; y < kMbSize; ++y) sum += left->row(y)[kMbSize - 1];
  return static_cast<Sample>(sum >> 4);
}

// A block's levels, by 4 * y + x.
std::array<int16_t, 16> placed_levels(const CodedPlane& coded, int block);

}  // namespace airpane::codec
