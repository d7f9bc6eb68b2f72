// Rows of an MB's bytes as vectors of 16-bit lanes. Highway includes this once for each target.
#if defined(AIRPANE_FILM_ROWS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef AIRPANE_FILM_ROWS_INL_H
#undef AIRPANE_FILM_ROWS_INL_H
#else
#define AIRPANE_FILM_ROWS_INL_H
#endif

#include "common/codec/encoder/lanes-inl.h"
#include "common/codec/film/kernels.h"

#if AIRPANE_VECTOR_TARGET
HWY_BEFORE_NAMESPACE();
namespace airpane::codec::film::HWY_NAMESPACE {
// A vector V is a whole row, or with 128 bits half of one.
using namespace codec::HWY_NAMESPACE;

constexpr Rebind<uint8_t, decltype(kD)> kRowBytes;

HWY_INLINE V widened(const uint8_t* bytes) { return PromoteTo(kD, LoadU(kRowBytes, bytes)); }
HWY_INLINE void store_clipped(V samples, uint8_t* to) { StoreU(DemoteTo(kRowBytes, samples), kRowBytes, to); }

// (value + half) >> kBits
template <int kBits, class Vector>
HWY_INLINE Vector rounded_shift(Vector value) {
  return MulFixedPoint15(value, Set(DFromV<Vector>(), 1 << (15 - kBits)));
}

// Within each 128 bits.
HWY_INLINE void transpose_samples(V (&v)[8]) {
  transpose4<uint16_t, uint32_t>(v[0], v[1], v[2], v[3]);
  transpose4<uint16_t, uint32_t>(v[4], v[5], v[6], v[7]);
  const V top[4] = {v[0], v[1], v[2], v[3]}, bottom[4] = {v[4], v[5], v[6], v[7]};
  AIRPANE_UNROLL
  for (int i = 0; i < 4; ++i) {
    v[2 * i] = zip_lower<uint64_t>(top[i], bottom[i]);
    v[2 * i + 1] = zip_upper<uint64_t>(top[i], bottom[i]);
  }
}

// The same for 4x4 pairs of Cb and Cr.
HWY_INLINE void transpose_pairs(V* v) { transpose4<uint32_t, uint64_t>(v[0], v[1], v[2], v[3]); }

}  // namespace airpane::codec::film::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#endif
