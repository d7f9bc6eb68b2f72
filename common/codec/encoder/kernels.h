// The encoder's inner loops, each for one MB. The plain ones are the specification, and every vector
// version gives the same results. A null `left` means that the left MB is not available.
#pragma once

#include <cstddef>
#include <cstdint>

#include "common/base/image.h"
#include "common/codec/encoder/bit_sink.h"
#include "common/codec/encoder/blocks.h"
#include "common/codec/encoder/quantiser.h"
#include "common/codec/inter/planes.h"
#include "common/codec/syntax/simd.h"

namespace airpane::codec {

struct EncoderKernels {
  // Hashes the colours of `count` whole MBs that lie side by side.
  void (*hash)(const Pixel* pixels, ptrdiff_t stride, int count, uint64_t* hashes);
  // bgr0 to YCoCg-R.
  void (*load_pixels)(const Pixel* pixels, ptrdiff_t stride, MbBlocks& samples);
  void (*load_samples)(const MbSamples& rows, MbBlocks& samples);
  void (*store_samples)(const MbBlocks& samples, MbSamples& rows);

  // Chooses the mode, transforms and quantises, and reconstructs only the last column.
  Intra16x16Mode (*code_intra16x16)(const MbBlocks& source, const EdgeSamples* left,
                                    const Quantiser& quantiser, Residual& residual, EdgeSamples& right);
  // Chooses each block's direction, and takes the differences along it.
  void (*code_lossless_intra)(const MbBlocks& source, const EdgeSamples* left, Residual& residual,
                              BlockModes& modes);
  void (*code_inter)(const MbBlocks& source, const MbBlocks& prediction, const Quantiser& quantiser,
                     Residual& residual);
  void (*code_lossless_inter)(const MbBlocks& source, const MbBlocks& prediction, Residual& residual);
  // Adds a lossy residual to the prediction in `samples`, as a decoder does.
  void (*reconstruct)(const Residual& residual, const Quantiser& quantiser, MbBlocks& samples);

  // Writes the DC blocks, if they are separate, and the blocks in `pattern`, which must cover every level.
  void (*write_residual)(const Residual& residual, int pattern, const EdgeCounts* left, EdgeCounts& right,
                         BitSink& out);
};

EncoderKernels encoder_kernels(SimdTarget target);

// The parts of encoder_kernels().
EncoderKernels plain_encoder_kernels();
void use_vector_pixel_kernels(SimdTarget target, EncoderKernels& kernels);
void use_vector_residual_kernels(SimdTarget target, EncoderKernels& kernels);
void use_vector_cavlc_kernels(SimdTarget target, EncoderKernels& kernels);

// Vertical prediction must beat horizontal by this sum of differences, as changing mode costs bits.
inline constexpr int kVerticalHandicap = 4;

// The prediction of Intra16x16Mode::kDc.
inline int16_t mean_of(const EdgeSamples* left, int plane) {
  if (left == nullptr) return kMidSample;
  // Four sums of four 9-bit samples, and then their total in the top 16 bits.
  uint64_t rows[4];
  std::memcpy(rows, left->at[plane], sizeof rows);
  const uint64_t total = (rows[0] + rows[1] + rows[2] + rows[3]) * 0x0001000100010001 >> 48;
  return static_cast<int16_t>((total + 8) >> 4);
}

void predict_intra16x16(Intra16x16Mode mode, const EdgeSamples* left, MbBlocks& prediction);

}  // namespace airpane::codec
