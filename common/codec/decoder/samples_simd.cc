#include "common/codec/decoder/intra4x4.h"
#include "common/codec/decoder/kernels.h"
#include "common/codec/syntax/dispatch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/codec/decoder/samples_simd.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#if AIRPANE_VECTOR_TARGET
HWY_BEFORE_NAMESPACE();
namespace airpane::codec::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Full = hn::ScalableTag<Sample>;
using Row = hn::CappedTag<Sample, kMbSize>;
constexpr int kFullLanes = static_cast<int>(hn::MaxLanes(Full()));
constexpr int kRowLanes = static_cast<int>(hn::MaxLanes(Row()));

template <typename V>
HWY_INLINE V clip(V samples, Sample highest) {
  const hn::DFromV<V> d;
  return hn::Min(hn::Max(samples, hn::Zero(d)), hn::Set(d, highest));
}

void predict_horizontal(const MbPlane& left, MbPlane& out) {
#pragma GCC unroll 16
  for (int y = 0; y < kMbSize; ++y) {
    const auto row = hn::Set(Row(), left.row(y)[kMbSize - 1]);
    for (int x = 0; x < kMbSize; x += kRowLanes) hn::Store(row, Row(), out.row(y) + x);
  }
}

void predict_dc(const MbPlane* left, MbPlane& out) {
  const auto mean = hn::Set(Full(), dc_prediction(left));
#pragma GCC unroll 16
  for (int i = 0; i < kMbSize * kMbSize; i += kFullLanes) hn::Store(mean, Full(), out.samples + i);
}

void add_residual(const MbPlane& residual, MbPlane& samples) {
  const Full d;
  for (int i = 0; i < kMbSize * kMbSize; i += kFullLanes) {
    const auto sum = hn::SaturatedAdd(hn::Load(d, samples.samples + i), hn::Load(d, residual.samples + i));
    hn::Store(clip(sum, kMaxSample), d, samples.samples + i);
  }
}

// Horizontal and vertical blocks take the same steps, so their order costs no wrong guesses.
HWY_INLINE void straight_block(const Sample* above, const Sample* left, bool vertical, Sample* block) {
  const hn::Full64<Sample> d;
  const auto from_above = hn::MaskFromVec(hn::Set(d, static_cast<Sample>(-vertical)));
  const auto top = hn::LoadU(d, above);
#pragma GCC unroll 4
  for (int y = 0; y < 4; ++y) {
    const auto prediction = hn::IfThenElse(from_above, top, hn::Set(d, left[y * kMbSize]));
    hn::StoreU(clip(hn::SaturatedAdd(prediction, hn::LoadU(d, block + y * kMbSize)), kMaxSample), d,
               block + y * kMbSize);
  }
}

void intra4x4(const Intra4x4Modes& modes, const MbSamples* left, MbSamples& mb) {
  // A neighbour that does not exist is never chosen, so any samples may stand in for it.
  const MbSamples& beside = left != nullptr ? *left : mb;
  for (int block = 0; block < kBlocksPerPlane; ++block) {
    const Intra4x4Mode mode = modes[static_cast<size_t>(block)];
    const int offset = (block & ~3) * kMbSize + (block & 3) * 4;
#pragma GCC unroll 3
    for (int plane = 0; plane < kPlanes; ++plane) {
      Sample* first = mb.planes[plane].samples + offset;
      if (mode > Intra4x4Mode::kHorizontal) {
        reconstruct_intra4x4_block(mode, block, left != nullptr ? &left->planes[plane] : nullptr,
                                   mb.planes[plane]);
      } else {
        straight_block(block >= 4 ? first - kMbSize : first,
                       (block & 3) != 0 ? first - 1 : beside.planes[plane].samples + offset + kMbSize - 1,
                       mode == Intra4x4Mode::kVertical, first);
      }
    }
  }
}

// Orders groups of four samples so that interleaving within 128-bit parts leaves the pixels in order.
template <typename V>
HWY_INLINE V spread_over_parts(V samples) {
  if constexpr (kFullLanes == 8) {
    return samples;
  } else {
    alignas(64) static constexpr int64_t kOrder[2][8] = {{0, 2, 1, 3}, {0, 4, 1, 5, 2, 6, 3, 7}};
    const hn::DFromV<V> d;
    const hn::Repartition<int64_t, decltype(d)> groups;
    return hn::BitCast(d, hn::TableLookupLanes(hn::BitCast(groups, samples),
                                               hn::SetTableIndices(groups, kOrder[kFullLanes / 32])));
  }
}

bool to_pixels(const MbSamples& mb, Pixel* out, ptrdiff_t stride) {
  const Full d;
  const hn::Repartition<Pixel, Full> pixels;
  const auto middle = hn::Set(d, kMidSample);
  auto all_bits = hn::Zero(d);
#pragma GCC unroll 8
  for (int i = 0; i < kMbSize * kMbSize; i += kFullLanes) {
    const auto green_difference = hn::Load(d, mb.planes[1].samples + i) - middle;
    const auto orange_difference = hn::Load(d, mb.planes[2].samples + i) - middle;
    const auto red_and_blue = hn::Load(d, mb.planes[0].samples + i) - hn::ShiftRight<1>(green_difference);
    const auto blue = red_and_blue - hn::ShiftRight<1>(orange_difference);
    const auto green = red_and_blue + green_difference;
    const auto red = blue + orange_difference;
    all_bits = hn::Or(hn::Or(all_bits, blue), hn::Or(green, red));
    const auto low = spread_over_parts(hn::Or(hn::ShiftLeft<8>(clip(green, 255)), clip(blue, 255)));
    const auto high = spread_over_parts(clip(red, 255));
    const int second = i + kFullLanes / 2;
    hn::Store(hn::BitCast(pixels, hn::InterleaveLower(d, low, high)), pixels,
              out + i / kMbSize * stride + i % kMbSize);
    hn::Store(hn::BitCast(pixels, hn::InterleaveUpper(d, low, high)), pixels,
              out + second / kMbSize * stride + second % kMbSize);
  }
  return hn::AllTrue(d, hn::Eq(hn::ShiftRight<8>(all_bits), hn::Zero(d)));
}

void use_sample_vectors(DecoderKernels& kernels) {
  kernels.predict_horizontal = predict_horizontal;
  kernels.predict_dc = predict_dc;
  kernels.add_residual = add_residual;
  kernels.intra4x4 = intra4x4;
  kernels.to_pixels = to_pixels;
}

}  // namespace
}  // namespace airpane::codec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#if HWY_ONCE
namespace airpane::codec {

DecoderKernels decoder_kernels_for(SimdTarget target) {
  DecoderKernels kernels = plain_decoder_kernels();
  use_residual_kernels(target, kernels);
  AIRPANE_CALL_FOR_TARGET(target, use_sample_vectors, kernels);
  return kernels;
}

}  // namespace airpane::codec
#endif
