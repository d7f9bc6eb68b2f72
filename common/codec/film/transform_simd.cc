// The transforms of a tile. Each 128 bits hold a row of one luma block, or of one block of both chroma
// planes.
#include "common/codec/syntax/dispatch.h"
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/codec/film/transform_simd.cc"
#include <hwy/foreach_target.h>

#include <bit>

#include "common/codec/film/rows-inl.h"

#if AIRPANE_VECTOR_TARGET
HWY_BEFORE_NAMESPACE();
namespace airpane::codec::film::HWY_NAMESPACE {
namespace {

template <int kBits>
HWY_INLINE V shifted(V value) {
  return ShiftRight<kBits>(value);
}

#define AIRPANE_BUTTERFLY HWY_INLINE
#include "common/codec/film/butterflies-inl.h"
#undef AIRPANE_BUTTERFLY

template <bool kLuma>
HWY_INLINE void forward_passes(V (&v)[8]) {
  if constexpr (kLuma) {
    forward8(v);
    transpose_samples(v);
    forward8(v);
  } else {
    AIRPANE_UNROLL
    for (int half = 0; half < 8; half += 4) {
      forward4(v + half);
      transpose_pairs(v + half);
      forward4(v + half);
    }
  }
}

template <bool kLuma>
HWY_INLINE void inverse_passes(V (&v)[8]) {
  if constexpr (kLuma) {
    inverse8(v);
    transpose_samples(v);
    inverse8(v);
  } else {
    AIRPANE_UNROLL
    for (int half = 0; half < 8; half += 4) {
      inverse4(v + half);
      transpose_pairs(v + half);
      inverse4(v + half);
    }
  }
}

template <bool kLuma>
TileMask transform(const uint8_t* source, const uint8_t* prediction, const Quantiser& quantiser, Tile& out) {
  const V too_small = Set(kD, static_cast<int16_t>(quantiser.least - 1));
  uint64_t marks[2] = {};
  for (int x = 0; x < kMbSize; x += kLanes) {
    V v[8];
    AIRPANE_UNROLL
    for (int y = 0; y < 8; ++y)
      v[y] = widened(source + y * kMbSize + x) - widened(prediction + y * kMbSize + x);
    forward_passes<kLuma>(v);
    AIRPANE_UNROLL
    for (int y = 0; y < 8; ++y) {
      const int at = y * kMbSize + x;
      const V size =
          BitCast(kD, MulHigh(ShiftLeft<2>(BitCast(kDu, Abs(v[y]))), Load(kDu, quantiser.scales + at)));
      const V sign = ShiftRight<15>(v[y]);
      Store(Xor(size, sign) - sign, kD, out.at + at);
      uint16_t bits[4] = {};
      StoreMaskBits(kD, Gt(size, too_small), reinterpret_cast<uint8_t*>(bits));
      marks[y / 4] |= uint64_t{bits[0]} << at % 64;
    }
  }
  return std::bit_cast<TileMask>(marks);
}

template <bool kLuma>
void add_inverse(Tile& tile, uint8_t* to, ptrdiff_t stride) {
  for (int x = 0; x < kMbSize; x += kLanes) {
    V v[8];
    AIRPANE_UNROLL
    for (int y = 0; y < 8; ++y) {
      v[y] = Load(kD, tile.at + y * kMbSize + x);
      Store(Zero(kD), kD, tile.at + y * kMbSize + x);
    }
    inverse_passes<kLuma>(v);
    AIRPANE_UNROLL
    for (int y = 0; y < 8; ++y) {
      uint8_t* row = to + y * stride + x;
      store_clipped(widened(row) + ShiftRight<6>(v[y] + Set(kD, 32)), row);
    }
  }
}

void use_vectors(FilmKernels& kernels) {
  kernels.transform_luma = transform<true>;
  kernels.transform_chroma = transform<false>;
  kernels.add_luma = add_inverse<true>;
  kernels.add_chroma = add_inverse<false>;
}

}  // namespace
}  // namespace airpane::codec::film::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#if HWY_ONCE
void airpane::codec::film::use_vector_transforms(SimdTarget target, [[maybe_unused]] FilmKernels& kernels) {
  AIRPANE_CALL_FOR_TARGET(target, use_vectors, kernels);
}
#endif
