// Between bgr0 and 4:2:0. A 16-bit lane holds two neighbouring pixels' bytes, and so one pair of chroma.
#include "common/codec/syntax/dispatch.h"
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/codec/film/colour_simd.cc"
#include <hwy/foreach_target.h>

#include "common/codec/film/rows-inl.h"

#if AIRPANE_VECTOR_TARGET
HWY_BEFORE_NAMESPACE();
namespace airpane::codec::film::HWY_NAMESPACE {
namespace {

using colour::kFraction;

template <class D>
HWY_INLINE void split_bytes(D d, Vec<Repartition<uint8_t, D>> bytes, Vec<D> (&even_odd)[2]) {
  even_odd[0] = And(BitCast(d, bytes), Set(d, 255));
  even_odd[1] = BitCast(d, ShiftRight<8>(BitCast(RebindToUnsigned<D>(), bytes)));
}

template <class D>
HWY_INLINE auto join_bytes(D /*d*/, Vec<D> even, Vec<D> odd) {
  return BitCast(Repartition<uint8_t, D>(), Or(even, ShiftLeft<8>(odd)));
}

// Each 16 bytes go to the same place in the next MB.
template <class D>
HWY_INLINE void store_in_mbs(Vec<D> bytes, D d, uint8_t* to) {
  if constexpr (MaxLanes(D()) == kMbSize) {
    StoreU(bytes, d, to);
  } else {
    StoreU(LowerHalf(bytes), Half<D>(), to);
    StoreU(UpperHalf(Half<D>(), bytes), Half<D>(), to + sizeof(MbBytes));
  }
}

template <class D>
HWY_INLINE void two_rows_from_pixels(D d, const Pixel* from, ptrdiff_t stride, Area to) {
  const Repartition<uint8_t, D> d8;
  Vec<D> blue_less_luma = Zero(d), red_less_luma = Zero(d);
  AIRPANE_UNROLL
  for (int y = 0; y < 2; ++y) {
    Vec<decltype(d8)> blues, greens, reds, unused;
    LoadInterleaved4(d8, reinterpret_cast<const uint8_t*>(from + y * stride), blues, greens, reds, unused);
    Vec<D> b[2], g[2], r[2], lumas[2];
    split_bytes(d, blues, b);
    split_bytes(d, greens, g);
    split_bytes(d, reds, r);
    AIRPANE_UNROLL
    for (int x = 0; x < 2; ++x) {
      const Vec<D> red = ShiftLeft<kFraction>(r[x] - g[x]), blue = ShiftLeft<kFraction>(b[x] - g[x]);
      const Vec<D> luma = MulFixedPoint15(red, Set(d, colour::kRedInLuma)) +
                          MulFixedPoint15(blue, Set(d, colour::kBlueInLuma));
      lumas[x] = g[x] + rounded_shift<kFraction>(luma);
      blue_less_luma += blue - luma;
      red_less_luma += red - luma;
    }
    store_in_mbs(join_bytes(d, lumas[0], lumas[1]), d8, to.luma + y * to.stride);
  }
  const Vec<D> cb = rounded_shift<kFraction + 2>(MulFixedPoint15(blue_less_luma, Set(d, colour::kCbPerBlue)));
  const Vec<D> cr = rounded_shift<kFraction + 2>(MulFixedPoint15(red_less_luma, Set(d, colour::kCrPerRed)));
  const Vec<D> most = Set(d, 127), middle = Set(d, 128);
  store_in_mbs(join_bytes(d, Min(cb, most) + middle, Min(cr, most) + middle), d8, to.chroma);
}

template <class D>
HWY_INLINE void two_rows_to_pixels(D d, ConstArea from, Pixel* to, ptrdiff_t stride) {
  const Repartition<uint8_t, D> d8;
  Vec<D> chroma[2];
  split_bytes(d, LoadU(d8, from.chroma), chroma);
  const Vec<D> cb = chroma[0] - Set(d, 128), cr = chroma[1] - Set(d, 128);
  const Vec<D> green = MulFixedPoint15(ShiftLeft<kFraction>(cb), Set(d, colour::kGreenPerCb)) +
                       MulFixedPoint15(ShiftLeft<kFraction>(cr), Set(d, colour::kGreenPerCr));
  const Vec<D> offsets[3] = {cb + MulFixedPoint15(cb, Set(d, colour::kBluePerCb)),
                             rounded_shift<kFraction>(green),
                             cr + MulFixedPoint15(cr, Set(d, colour::kRedPerCr))};
  // Saturating byte arithmetic does the clipping, and only one of each two is not zero.
  Vec<decltype(d8)> gains[3], losses[3];
  AIRPANE_UNROLL
  for (int i = 0; i < 3; ++i) {
    const Vec<D> gain = Max(offsets[i], Zero(d)), loss = gain - offsets[i];
    gains[i] = join_bytes(d, gain, gain);
    losses[i] = join_bytes(d, loss, loss);
  }
  AIRPANE_UNROLL
  for (int y = 0; y < 2; ++y) {
    const auto luma = LoadU(d8, from.luma + y * from.stride);
    Vec<decltype(d8)> bgr[3];
    AIRPANE_UNROLL
    for (int i = 0; i < 3; ++i) bgr[i] = SaturatedSub(SaturatedAdd(luma, gains[i]), losses[i]);
    StoreInterleaved4(bgr[0], bgr[1], bgr[2], Zero(d8), d8, reinterpret_cast<uint8_t*>(to + y * stride));
  }
}

template <typename Byte>
BasicArea<Byte> from_corner(BasicArea<Byte> area, int x, int y) {
  return {area.luma + y * area.stride + x, area.chroma + y / 2 * area.stride + x, area.stride};
}

void from_pixels(const Pixel* from, ptrdiff_t stride, int count, MbBytes* to) {
  constexpr int kMbsAtOnce = 2 * kLanes / kMbSize;
  int mb = 0;
  for (; mb + kMbsAtOnce <= count; mb += kMbsAtOnce) {
    for (int y = 0; y < kMbSize; y += 2) {
      two_rows_from_pixels(kD, from + y * stride + mb * kMbSize, stride, from_corner(area_of(to[mb]), 0, y));
    }
  }
  for (int y = 0; mb < count && y < kMbSize; y += 2) {
    two_rows_from_pixels(Full128<int16_t>(), from + y * stride + mb * kMbSize, stride,
                         from_corner(area_of(to[mb]), 0, y));
  }
}

void to_pixels(ConstArea from, int width, Pixel* to, ptrdiff_t stride) {
  for (int y = 0; y < kMbSize; y += 2, to += 2 * stride) {
    int x = 0;
    for (; x + 2 * kLanes <= width; x += 2 * kLanes)
      two_rows_to_pixels(kD, from_corner(from, x, y), to + x, stride);
    if (x < width) two_rows_to_pixels(Full128<int16_t>(), from_corner(from, x, y), to + x, stride);
  }
}

void use_vectors(FilmKernels& kernels) {
  kernels.from_pixels = from_pixels;
  kernels.to_pixels = to_pixels;
}

}  // namespace
}  // namespace airpane::codec::film::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#if HWY_ONCE
void airpane::codec::film::use_vector_colour(SimdTarget target, [[maybe_unused]] FilmKernels& kernels) {
  AIRPANE_CALL_FOR_TARGET(target, use_vectors, kernels);
}
#endif
