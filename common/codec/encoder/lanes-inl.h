// Vector helpers that the encoder's kernels share. Highway includes this once for each target.
#if defined(AIRPANE_ENCODER_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef AIRPANE_ENCODER_LANES_INL_H
#undef AIRPANE_ENCODER_LANES_INL_H
#else
#define AIRPANE_ENCODER_LANES_INL_H
#endif

#include <hwy/highway.h>

#include "common/codec/encoder/blocks.h"

// Array indices are constants, and so arrays of vectors stay in registers, only in unrolled loops.
#define AIRPANE_UNROLL _Pragma("GCC unroll 16")

#if AIRPANE_VECTOR_TARGET
HWY_BEFORE_NAMESPACE();
namespace airpane::codec::HWY_NAMESPACE {
using namespace hwy::HWY_NAMESPACE;

// All sixteen blocks of a plane, or with 128-bit vectors half of them.
constexpr CappedTag<int16_t, kBlocks> kD;
constexpr RebindToUnsigned<decltype(kD)> kDu;
constexpr Repartition<uint8_t, decltype(kD)> kD8;
constexpr Repartition<uint32_t, decltype(kD)> kD32;
constexpr Repartition<uint64_t, decltype(kD)> kD64;
using V = Vec<decltype(kD)>;
constexpr int kLanes = static_cast<int>(MaxLanes(kD));

// These work within each 128 bits, on lanes of type Unit.
template <typename Unit, class Vector>
HWY_INLINE Vector zip_lower(Vector a, Vector b) {
  const Repartition<Unit, DFromV<Vector>> d;
  return BitCast(DFromV<Vector>(), InterleaveLower(d, BitCast(d, a), BitCast(d, b)));
}
template <typename Unit, class Vector>
HWY_INLINE Vector zip_upper(Vector a, Vector b) {
  const Repartition<Unit, DFromV<Vector>> d;
  return BitCast(DFromV<Vector>(), InterleaveUpper(d, BitCast(d, a), BitCast(d, b)));
}

// The same four values in each column of blocks.
HWY_INLINE V in_each_column(const int16_t (&rows)[4]) {
  uint64_t column;
  std::memcpy(&column, rows, sizeof column);
  return BitCast(kD, Set(kD64, column));
}

// A bit for each of sixteen lanes.
HWY_INLINE unsigned bits_of(Mask<Full128<uint8_t>> mask) {
  uint16_t bits[4];
  StoreMaskBits(Full128<uint8_t>(), mask, reinterpret_cast<uint8_t*>(bits));
  return bits[0];
}
HWY_INLINE unsigned bits_of(Mask<Full128<int16_t>> low, Mask<Full128<int16_t>> high) {
  const Full128<int16_t> d;
  const Full128<uint8_t> d8;
  return bits_of(
      MaskFromVec(ConcatEven(d8, BitCast(d8, VecFromMask(d, high)), BitCast(d8, VecFromMask(d, low)))));
}

// Transposes the top left 4x4 lanes of type Unit, where Pair is twice as wide.
template <typename Unit, typename Pair, class Vector>
HWY_INLINE void transpose4(Vector& a, Vector& b, Vector& c, Vector& d) {
  const Vector ab_low = zip_lower<Unit>(a, b), ab_high = zip_upper<Unit>(a, b);
  const Vector cd_low = zip_lower<Unit>(c, d), cd_high = zip_upper<Unit>(c, d);
  a = zip_lower<Pair>(ab_low, cd_low);
  b = zip_upper<Pair>(ab_low, cd_low);
  c = zip_lower<Pair>(ab_high, cd_high);
  d = zip_upper<Pair>(ab_high, cd_high);
}

}  // namespace airpane::codec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#endif
