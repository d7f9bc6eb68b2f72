#include "common/codec/decoder/kernels.h"

#include <algorithm>

#include "common/codec/decoder/intra4x4.h"

namespace airpane::codec {
namespace {

// Unsigned, so that a stream which overflows the standard's range wraps as the vector kernels do.
using Coefficients = std::array<uint32_t, 16>;

uint32_t shifted_down(uint32_t value, int bits) {
  return static_cast<uint32_t>(static_cast<int32_t>(value) >> bits);
}

// One pass of 8.5.12.2, or with no halving one of the DC block's Hadamard transform.
void inverse_pass(uint32_t* at, int step, int halving) {
  const uint32_t even[2] = {at[0] + at[2 * step], at[0] - at[2 * step]};
  const uint32_t odd[2] = {at[step] + shifted_down(at[3 * step], halving),
                           shifted_down(at[step], halving) - at[3 * step]};
  at[0] = even[0] + odd[0];
  at[step] = even[1] + odd[1];
  at[2 * step] = even[1] - odd[1];
  at[3 * step] = even[0] - odd[0];
}

void inverse_passes(Coefficients& block, int halving) {
  for (int y = 0; y < 4; ++y) inverse_pass(block.data() + 4 * y, 1, halving);
  for (int x = 0; x < 4; ++x) inverse_pass(block.data() + x, 4, halving);
}

// 8.5.10. Its two cases are one, as the scale here lacks the standard's factor of 16.
Coefficients dc_coefficients(const CodedPlane& coded, const Dequantiser& dequantiser) {
  Coefficients dc{};
  if (!coded.has_dc) return dc;
  std::ranges::copy(placed_levels(coded, kDcBlock), dc.begin());
  inverse_passes(dc, 0);
  for (uint32_t& value : dc) value = shifted_down(value * static_cast<uint32_t>(dequantiser.scale[0]) + 2, 2);
  return dc;
}

Sample& sample_of(MbPlane& plane, int block, size_t position) {
  return plane.row(block / 4 * 4 +
                   static_cast<int>(position / 4))[block % 4 * 4 + static_cast<int>(position % 4)];
}

void plain_inverse_transform(const CodedPlane& coded, const Dequantiser& dequantiser, MbPlane& residual) {
  const Coefficients dc = dc_coefficients(coded, dequantiser);
  for (int block = 0; block < kBlocksPerPlane; ++block) {
    const auto levels = placed_levels(coded, block);
    Coefficients values;
    for (size_t i = 0; i < 16; ++i)
      values[i] = static_cast<uint32_t>(levels[i] * dequantiser.scale[i % 4 * 4 + i / 4]);
    values[0] += dc[static_cast<size_t>(block)];
    inverse_passes(values, 1);
    for (size_t i = 0; i < 16; ++i) {
      const int32_t difference = static_cast<int32_t>(values[i] + 32) >> 6;
      sample_of(residual, block, i) = static_cast<Sample>(std::clamp(difference, INT16_MIN, INT16_MAX));
    }
  }
}

void plain_bypass(const CodedPlane& coded, const Intra4x4Modes& modes, MbPlane& residual) {
  for (int block = 0; block < kBlocksPerPlane; ++block) {
    const Intra4x4Mode mode = modes[static_cast<size_t>(block)];
    auto levels = placed_levels(coded, block);
    for (size_t i = 0; i < 16; ++i) {
      if (mode == Intra4x4Mode::kVertical && i >= 4)
        levels[i] = static_cast<Sample>(levels[i] + levels[i - 4]);
      if (mode == Intra4x4Mode::kHorizontal && i % 4 != 0)
        levels[i] = static_cast<Sample>(levels[i] + levels[i - 1]);
      sample_of(residual, block, i) = levels[i];
    }
  }
}

void plain_add_residual(const MbPlane& residual, MbPlane& samples) {
  for (int i = 0; i < kMbSize * kMbSize; ++i) {
    samples.samples[i] =
        static_cast<Sample>(std::clamp(samples.samples[i] + residual.samples[i], 0, kMaxSample));
  }
}

void plain_add_transformed(const CodedPlane& coded, const Dequantiser& dequantiser, MbPlane& samples) {
  MbPlane residual;
  plain_inverse_transform(coded, dequantiser, residual);
  plain_add_residual(residual, samples);
}

void plain_predict_horizontal(const MbPlane& left, MbPlane& out) {
  for (int y = 0; y < kMbSize; ++y) std::fill_n(out.row(y), kMbSize, left.row(y)[kMbSize - 1]);
}

void plain_predict_dc(const MbPlane* left, MbPlane& out) {
  std::ranges::fill(out.samples, dc_prediction(left));
}

void plain_intra4x4(const Intra4x4Modes& modes, const MbSamples* left, MbSamples& mb) {
  for (int plane = 0; plane < kPlanes; ++plane) {
    for (int block = 0; block < kBlocksPerPlane; ++block) {
      reconstruct_intra4x4_block(modes[static_cast<size_t>(block)], block,
                                 left != nullptr ? &left->planes[plane] : nullptr, mb.planes[plane]);
    }
  }
}

bool plain_to_pixels(const MbSamples& mb, Pixel* out, ptrdiff_t stride) {
  bool in_range = true;
  const auto byte = [&in_range](int value) {
    in_range = in_range && value >= 0 && value <= 255;
    return static_cast<Pixel>(std::clamp(value, 0, 255));
  };
  for (int y = 0; y < kMbSize; ++y) {
    for (int x = 0; x < kMbSize; ++x) {
      const int green_difference = mb.planes[1].row(y)[x] - kMidSample;
      const int orange_difference = mb.planes[2].row(y)[x] - kMidSample;
      const int red_and_blue = mb.planes[0].row(y)[x] - (green_difference >> 1);
      const int blue = red_and_blue - (orange_difference >> 1);
      out[y * stride + x] =
          byte(blue + orange_difference) << 16 | byte(red_and_blue + green_difference) << 8 | byte(blue);
    }
  }
  return in_range;
}

constexpr auto kDequantisers = [] {
  std::array<Dequantiser, kQpCount> all{};
  for (size_t qp = 0; qp < all.size(); ++qp) {
    for (int i = 0; i < 16; ++i)
      all[qp].scale[i] = static_cast<int16_t>(kDequantScale[qp % 6][scale_class(i)] << qp / 6);
  }
  return all;
}();

}  // namespace

const Dequantiser& Dequantiser::of(int qp) { return kDequantisers[static_cast<size_t>(qp)]; }

std::array<int16_t, 16> placed_levels(const CodedPlane& coded, int block) {
  std::array<int16_t, 16> placed{};
  const uint16_t* next = coded.levels[block];
  for (int i = 0; i < 16; ++i) {
    if ((coded.zeros[block] >> i & 1) != 0) continue;
    const int level = *next++;
    placed[kZigzag[15 - i]] = static_cast<int16_t>(level % 2 == 0 ? level / 2 : -(level / 2));
  }
  return placed;
}

DecoderKernels plain_decoder_kernels() {
  return {plain_predict_horizontal, plain_predict_dc, plain_add_transformed,
          plain_inverse_transform,  plain_bypass,     plain_add_residual,
          plain_intra4x4,           plain_to_pixels};
}

}  // namespace airpane::codec
