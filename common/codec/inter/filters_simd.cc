#include "common/codec/inter/filters.h"
#include "common/codec/syntax/dispatch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/codec/inter/filters_simd.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#if AIRPANE_VECTOR_TARGET
HWY_BEFORE_NAMESPACE();
namespace airpane::codec::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<Sample, kMbSize> kRow;
constexpr hn::ScalableTag<Sample> kFull;
constexpr int kRowLanes = static_cast<int>(hn::MaxLanes(kRow));
constexpr int kFullLanes = static_cast<int>(hn::MaxLanes(kFull));
using Row = hn::Vec<decltype(kRow)>;

// The arguments are the sums of the outer, middle and inner pairs of taps.
template <typename V>
HWY_INLINE V weigh(V outer, V middle, V inner) {
  const V fifth = hn::ShiftLeft<2>(inner) - middle;
  return outer + fifth + hn::ShiftLeft<2>(fifth);
}

// The result lies in -5110..21462.
HWY_INLINE Row filter(const Sample* at, ptrdiff_t step) {
  return weigh(hn::LoadU(kRow, at - 2 * step) + hn::LoadU(kRow, at + 3 * step),
               hn::LoadU(kRow, at - step) + hn::LoadU(kRow, at + 2 * step),
               hn::LoadU(kRow, at) + hn::LoadU(kRow, at + step));
}

template <typename V>
HWY_INLINE V clip(V samples) {
  const hn::DFromV<V> d;
  return hn::Min(hn::Max(samples, hn::Zero(d)), hn::Set(d, kMaxSample));
}

void whole(const Sample* from, ptrdiff_t stride, MbPlane& out) {
#pragma GCC unroll 16
  for (int y = 0; y < kMbSize; ++y, from += stride) {
    for (int x = 0; x < kMbSize; x += kRowLanes) hn::Store(hn::LoadU(kRow, from + x), kRow, out.row(y) + x);
  }
}

template <bool kDown>
void half(const Sample* from, ptrdiff_t stride, MbPlane& out) {
  for (int y = 0; y < kMbSize; ++y, from += stride) {
    for (int x = 0; x < kMbSize; x += kRowLanes) {
      const Row sum = filter(from + x, kDown ? stride : 1) + hn::Set(kRow, 16);
      hn::Store(clip(hn::ShiftRight<5>(sum)), kRow, out.row(y) + x);
    }
  }
}

// floor((a - b) / 2), which cannot overflow.
template <typename V>
HWY_INLINE V half_difference(V a, V b) {
  return hn::ShiftRight<1>(hn::Xor(a, b)) - hn::AndNot(a, b);
}

// The second pass needs 21 bits. Dividing as it goes keeps it exact in 16:
// (outer - 5 middle + 20 inner) / 16 = ((outer - middle) / 4 + inner - middle) / 4 + inner.
void half_both(const Sample* from, ptrdiff_t stride, MbPlane& out) {
  // Centres the first pass on zero, so that the sum of two still fits.
  constexpr Sample kBias = 32 * kMidSample;
  alignas(64) Sample across[kFilterWindow * kMbSize];
  from -= kTapsBefore * stride;
  for (int y = 0; y < kFilterWindow; ++y, from += stride) {
    for (int x = 0; x < kMbSize; x += kRowLanes) {
      hn::Store(filter(from + x, 1) - hn::Set(kRow, kBias), kRow, across + y * kMbSize + x);
    }
  }
  for (int i = 0; i < kMbSize * kMbSize; i += kFullLanes) {
    const Sample* top = across + i;
    const auto outer = hn::LoadU(kFull, top) + hn::LoadU(kFull, top + 5 * kMbSize);
    const auto middle = hn::LoadU(kFull, top + kMbSize) + hn::LoadU(kFull, top + 4 * kMbSize);
    const auto inner = hn::LoadU(kFull, top + 2 * kMbSize) + hn::LoadU(kFull, top + 3 * kMbSize);
    // Each saturating sum overflows only where the result is clipped anyway.
    const auto partial = hn::SaturatedAdd(hn::ShiftRight<1>(half_difference(outer, middle)), inner);
    const auto sum = hn::SaturatedAdd(hn::ShiftRight<1>(half_difference(partial, middle)), inner);
    const auto rounded = hn::ShiftRight<6>(hn::SaturatedAdd(sum, hn::Set(kFull, 32)));
    hn::Store(clip(rounded + hn::Set(kFull, kMidSample)), kFull, out.samples + i);
  }
}

void average(const MbPlane& other, MbPlane& out) {
  const hn::RebindToUnsigned<decltype(kFull)> d;
  for (int i = 0; i < kMbSize * kMbSize; i += kFullLanes) {
    const auto mean = hn::AverageRound(hn::BitCast(d, hn::Load(kFull, other.samples + i)),
                                       hn::BitCast(d, hn::Load(kFull, out.samples + i)));
    hn::Store(hn::BitCast(kFull, mean), kFull, out.samples + i);
  }
}

void use_vector_filters(Filters& filters) { filters = {whole, half<false>, half<true>, half_both, average}; }

}  // namespace
}  // namespace airpane::codec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#if HWY_ONCE
namespace airpane::codec {

Filters filters_for(SimdTarget target) {
  Filters filters = plain_filters();
  AIRPANE_CALL_FOR_TARGET(target, use_vector_filters, filters);
  return filters;
}

}  // namespace airpane::codec
#endif
