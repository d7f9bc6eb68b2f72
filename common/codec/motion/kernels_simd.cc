#include "common/codec/motion/kernels.h"
#include "common/codec/syntax/dispatch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/codec/motion/kernels_simd.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#if AIRPANE_VECTOR_TARGET
HWY_BEFORE_NAMESPACE();
namespace airpane::codec::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<Pixel, kMbSize> kPixels;
constexpr hn::CappedTag<Sample, kMbSize> kRow;
constexpr hn::ScalableTag<Sample> kFull;
constexpr int kPixelLanes = static_cast<int>(hn::MaxLanes(kPixels));
constexpr int kRowLanes = static_cast<int>(hn::MaxLanes(kRow));
constexpr int kFullLanes = static_cast<int>(hn::MaxLanes(kFull));
constexpr int kArea = kMbSize * kMbSize;

HWY_INLINE hn::Vec<decltype(kPixels)> load_colours(const Pixel* from) {
  return hn::And(hn::LoadU(kPixels, from), hn::Set(kPixels, kColourBits));
}

bool same_block(const Pixel* a, ptrdiff_t a_stride, const Pixel* b, ptrdiff_t b_stride, int rows) {
  auto differences = hn::Zero(kPixels);
  const auto compare = [&](int first, int end) HWY_ATTR {
    for (int y = first; y < end; ++y) {
      for (int x = 0; x < kMbSize; x += kPixelLanes) {
        differences = hn::Or(differences, hn::Xor(hn::LoadU(kPixels, a + y * a_stride + x),
                                                  hn::LoadU(kPixels, b + y * b_stride + x)));
      }
    }
    return hn::AllTrue(kPixels, hn::Eq(hn::ShiftLeft<8>(differences), hn::Zero(kPixels)));
  };
  // Most wrong guesses show in the first row.
  return compare(0, 1) && (rows == kMbSize ? compare(1, kMbSize) : compare(1, rows));
}

BlockHash hash_block(const Pixel* pixels, ptrdiff_t stride) {
  auto sum = hn::Zero(kPixels);
  for (int y = 0; y < kMbSize; ++y) {
    for (int x = 0; x < kMbSize; x += kPixelLanes) {
      sum +=
          load_colours(pixels + y * stride + x) * hn::LoadU(kPixels, kHashWeights.data() + y * kMbSize + x);
    }
  }
  // AVX-512's SumOfLanes adds as signed, which must not wrap.
  BlockHash lanes[kPixelLanes];
  hn::StoreU(sum, kPixels, lanes);
  BlockHash hash = 0;
  for (const BlockHash lane : lanes) hash += lane;
  return hash;
}

void hash_window(const Pixel* pixels, ptrdiff_t stride, WindowHashes& hashes) {
  constexpr int kWidth = kWindowSize.width;
  alignas(64) BlockHash sums[kWidth * kWindowSize.height];
  for (int y = 0; y < kWindowSize.height; ++y) {
    for (int x = 0; x < kWidth; x += kPixelLanes) {
      hn::Store(load_colours(pixels + y * stride + x), kPixels, sums + y * kWidth + x);
    }
  }
  // Each pass doubles the height or the width that a sum covers.
  const auto combine = [&sums](int rows, int step, BlockHash factor) HWY_ATTR {
    for (int i = 0; i < rows * kWidth; i += kPixelLanes) {
      const auto other = hn::LoadU(kPixels, sums + i + step) * hn::Set(kPixels, factor);
      hn::Store(hn::Load(kPixels, sums + i) + other, kPixels, sums + i);
    }
  };
  for (int bit = 0; bit < 4; ++bit) combine(2 * kMbSize - (2 << bit), kWidth << bit, kHashFactors[4 + bit]);
  for (int bit = 0; bit < 4; ++bit) combine(kMbSize, 1 << bit, kHashFactors[bit]);
  for (int y = 0; y < kMbSize; ++y) {
    hwy::CopyBytes<kMbSize * sizeof(BlockHash)>(sums + y * kWidth, hashes.data() + y * kMbSize);
  }
}

void load_luma(const Pixel* pixels, ptrdiff_t stride, MbPlane& luma) {
  const hn::RebindToSigned<decltype(kPixels)> d;
  const hn::Rebind<Sample, decltype(d)> narrow;
  const auto low_byte = hn::Set(d, 255);
  for (int y = 0; y < kMbSize; ++y) {
    for (int x = 0; x < kMbSize; x += kPixelLanes) {
      const auto pixel = hn::BitCast(d, hn::LoadU(kPixels, pixels + y * stride + x));
      const auto sum = hn::And(pixel, low_byte) + hn::And(hn::ShiftRight<16>(pixel), low_byte) +
                       hn::And(hn::ShiftRight<7>(pixel), low_byte + low_byte);
      hn::Store(hn::DemoteTo(narrow, hn::ShiftRight<2>(sum)), narrow, luma.row(y) + x);
    }
  }
}

// No lane may be negative.
template <class D>
HWY_INLINE int total(D /*d*/, hn::Vec<D> sums) {
  const hn::Repartition<int32_t, D> wide;
  const auto pairs = hn::BitCast(wide, sums);
  return hn::GetLane(hn::SumOfLanes(wide, hn::And(pairs, hn::Set(wide, 0xffff)) + hn::ShiftRight<16>(pairs)));
}

int sad(const MbPlane& source, const Sample* other, ptrdiff_t stride) {
  auto even = hn::Zero(kRow), odd = hn::Zero(kRow);
#pragma GCC unroll 8
  for (int y = 0; y < kMbSize; y += 2, other += 2 * stride) {
    for (int x = 0; x < kMbSize; x += kRowLanes) {
      even += hn::Abs(hn::Load(kRow, source.row(y) + x) - hn::LoadU(kRow, other + x));
      odd += hn::Abs(hn::Load(kRow, source.row(y + 1) + x) - hn::LoadU(kRow, other + stride + x));
    }
  }
  return total(kRow, even + odd);
}

int deviation(const MbPlane& source) {
  auto sum = hn::Zero(kFull);
  for (int i = 0; i < kArea; i += kFullLanes) sum += hn::Load(kFull, source.samples + i);
  const auto mean = hn::Set(kFull, static_cast<Sample>(total(kFull, sum) / kArea));
  sum = hn::Zero(kFull);
  for (int i = 0; i < kArea; i += kFullLanes) sum += hn::Abs(hn::Load(kFull, source.samples + i) - mean);
  return total(kFull, sum);
}

int squared_error(const MbPlane& a, const MbPlane& b) {
  const hn::Repartition<int32_t, decltype(kFull)> wide;
  auto first = hn::Zero(wide), second = hn::Zero(wide);
  for (int i = 0; i < kArea; i += kFullLanes) {
    const auto difference = hn::Load(kFull, a.samples + i) - hn::Load(kFull, b.samples + i);
    first = hn::ReorderWidenMulAccumulate(wide, difference, difference, first, second);
  }
  return hn::GetLane(hn::SumOfLanes(wide, hn::RearrangeToOddPlusEven(first, second)));
}

void use_vector_motion_kernels(MotionKernels& kernels) {
  kernels = {same_block, hash_block, hash_window, load_luma, sad, deviation, squared_error};
}

}  // namespace
}  // namespace airpane::codec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#if HWY_ONCE
namespace airpane::codec {

MotionKernels motion_kernels(SimdTarget target) {
  MotionKernels kernels = plain_motion_kernels();
  AIRPANE_CALL_FOR_TARGET(target, use_vector_motion_kernels, kernels);
  return kernels;
}

}  // namespace airpane::codec
#endif
