// The loop filter. A lane is one line across the edge, and each 128 bits are one half of the edge.
#include "common/codec/syntax/dispatch.h"
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/codec/film/edge_filter_simd.cc"
#include <hwy/foreach_target.h>

#include "common/codec/film/rows-inl.h"

#if AIRPANE_VECTOR_TARGET
HWY_BEFORE_NAMESPACE();
namespace airpane::codec::film::HWY_NAMESPACE {
namespace {

// `half` is the first that the vector holds.
template <class D>
HWY_INLINE Vec<D> limits_of(D d, const Edge& edge, int half) {
  if constexpr (MaxLanes(D()) == kBlockSize) {
    return Set(d, edge.limits[half]);
  } else {
    return Combine(d, Set(Half<D>(), edge.limits[1]), Set(Half<D>(), edge.limits[0]));
  }
}

// Eight bytes for each half that the vector holds, `apart` from each other.
template <class D>
HWY_INLINE Vec<D> load_halves(D d, const uint8_t* first, ptrdiff_t apart) {
  const Full64<uint8_t> d8;
  if constexpr (MaxLanes(D()) == kBlockSize) {
    return PromoteTo(d, LoadU(d8, first));
  } else {
    return PromoteTo(d, Combine(Full128<uint8_t>(), LoadU(d8, first + apart), LoadU(d8, first)));
  }
}

template <class D>
HWY_INLINE void store_halves(D /*d*/, Vec<D> samples, uint8_t* first, ptrdiff_t apart) {
  const Full64<uint8_t> d8;
  const auto bytes = DemoteTo(Rebind<uint8_t, D>(), samples);
  if constexpr (MaxLanes(D()) == kBlockSize) {
    StoreU(bytes, d8, first);
  } else {
    StoreU(LowerHalf(d8, bytes), d8, first);
    StoreU(UpperHalf(d8, bytes), d8, first + apart);
  }
}

// All ones where it holds.
HWY_INLINE V closer_than(V a, V b, V limit) { return VecFromMask(kD, Lt(Abs(a - b), limit)); }
HWY_INLINE V within(V value, V reach) { return Min(Max(value, Neg(reach)), reach); }
HWY_INLINE V choose(V where, V yes, V no) { return Or(And(where, yes), AndNot(where, no)); }

HWY_INLINE V filtered_lines(V p1, V p0, V q0, V q1, const Edge& edge) {
  const V beta = Set(kD, edge.beta);
  return And(closer_than(p0, q0, Set(kD, edge.alpha)),
             And(closer_than(p1, p0, beta), closer_than(q1, q0, beta)));
}

HWY_INLINE V lightly_smoothed(V p1, V p0, V q1) { return rounded_shift<2>(p1 + p1 + p0 + q1); }

HWY_INLINE void move_nearest(V p1, V& p0, V& q0, V q1, V reach) {
  const V delta = within(rounded_shift<3>(ShiftLeft<2>(q0 - p0) + p1 - q1), reach);
  p0 += delta;
  q0 -= delta;
}

HWY_INLINE void smooth_strongly(V p3, V& p2, V& p1, V& p0, V q0, V q1, V filtered, V flat) {
  const V middle = p1 + p0 + q0, with_p2 = p2 + middle;
  p0 = choose(flat, rounded_shift<3>(with_p2 + middle + q1),
              choose(filtered, lightly_smoothed(p1, p0, q1), p0));
  p1 = choose(flat, rounded_shift<2>(with_p2), p1);
  p2 = choose(flat, rounded_shift<3>(ShiftLeft<1>(p3 + p2) + with_p2), p2);
}

// The edge lies between v[3] and v[4].
template <bool kStrong>
HWY_INLINE void filter_luma_lines(V (&v)[8], const Edge& edge, int half) {
  const V p1 = v[2], p0 = v[3], q0 = v[4], q1 = v[5], beta = Set(kD, edge.beta);
  V filtered = filtered_lines(p1, p0, q0, q1, edge);
  const V p_flat = closer_than(v[1], p0, beta), q_flat = closer_than(v[6], q0, beta);
  if constexpr (kStrong) {
    const V small_jump =
        And(filtered, closer_than(p0, q0, Set(kD, static_cast<int16_t>((edge.alpha >> 2) + 2))));
    smooth_strongly(v[0], v[1], v[2], v[3], q0, q1, filtered, And(small_jump, p_flat));
    smooth_strongly(v[7], v[6], v[5], v[4], p0, p1, filtered, And(small_jump, q_flat));
  } else {
    const V limits = limits_of(kD, edge, half);
    filtered = AndNot(ShiftRight<15>(limits), filtered);
    const V reach = And(filtered, limits);
    move_nearest(p1, v[3], v[4], q1, And(filtered, limits - p_flat - q_flat));
    const V mean = BitCast(kD, AverageRound(BitCast(kDu, p0), BitCast(kDu, q0)));
    v[2] += within(ShiftRight<1>(v[1] + mean) - p1, And(p_flat, reach));
    v[5] += within(ShiftRight<1>(v[6] + mean) - q1, And(q_flat, reach));
  }
}

// The edge lies between v[1] and v[2].
HWY_INLINE void filter_chroma_lines(V (&v)[4], const Edge& edge, int half) {
  const V filtered = filtered_lines(v[0], v[1], v[2], v[3], edge);
  if (edge.strong) {
    v[1] = choose(filtered, lightly_smoothed(v[0], v[1], v[3]), v[1]);
    v[2] = choose(filtered, lightly_smoothed(v[3], v[2], v[0]), v[2]);
  } else {
    move_nearest(v[0], v[1], v[2], v[3], And(filtered, limits_of(kD, edge, half) + Set(kD, 1)));
  }
}

constexpr int kHalves = kLanes / kBlockSize;

template <bool kStrong>
HWY_INLINE void filter_luma_left(uint8_t* first, ptrdiff_t stride, const Edge& edge) {
  for (int half = 0; half < 2; half += kHalves) {
    uint8_t* corner = first + half * kBlockSize * stride - 4;
    V v[8];
    AIRPANE_UNROLL
    for (int y = 0; y < 8; ++y) v[y] = load_halves(kD, corner + y * stride, kBlockSize * stride);
    transpose_samples(v);
    filter_luma_lines<kStrong>(v, edge, half);
    transpose_samples(v);
    AIRPANE_UNROLL
    for (int y = 0; y < 8; ++y) store_halves(kD, v[y], corner + y * stride, kBlockSize * stride);
  }
}

template <bool kStrong>
HWY_INLINE void filter_luma_above(uint8_t* first, ptrdiff_t stride, const Edge& edge) {
  constexpr int kKept = kStrong ? 1 : 2;
  for (int half = 0; half < 2; half += kHalves) {
    uint8_t* corner = first + half * kBlockSize - 4 * stride;
    V v[8];
    AIRPANE_UNROLL
    for (int y = 0; y < 8; ++y) v[y] = widened(corner + y * stride);
    filter_luma_lines<kStrong>(v, edge, half);
    AIRPANE_UNROLL
    for (int y = kKept; y < 8 - kKept; ++y) store_clipped(v[y], corner + y * stride);
  }
}

void luma_left(uint8_t* first, ptrdiff_t stride, const Edge& edge) {
  edge.strong ? filter_luma_left<true>(first, stride, edge) : filter_luma_left<false>(first, stride, edge);
}

void luma_above(uint8_t* first, ptrdiff_t stride, const Edge& edge) {
  edge.strong ? filter_luma_above<true>(first, stride, edge) : filter_luma_above<false>(first, stride, edge);
}

void chroma_left(uint8_t* first, ptrdiff_t stride, const Edge& edge) {
  for (int half = 0; half < 2; half += kHalves) {
    uint8_t* corner = first + half * 4 * stride - 4;
    V v[4];
    AIRPANE_UNROLL
    for (int y = 0; y < 4; ++y) v[y] = load_halves(kD, corner + y * stride, 4 * stride);
    transpose_pairs(v);
    filter_chroma_lines(v, edge, half);
    transpose_pairs(v);
    AIRPANE_UNROLL
    for (int y = 0; y < 4; ++y) store_halves(kD, v[y], corner + y * stride, 4 * stride);
  }
}

void chroma_above(uint8_t* first, ptrdiff_t stride, const Edge& edge) {
  for (int half = 0; half < 2; half += kHalves) {
    uint8_t* corner = first + half * kBlockSize - 2 * stride;
    V v[4];
    AIRPANE_UNROLL
    for (int y = 0; y < 4; ++y) v[y] = widened(corner + y * stride);
    filter_chroma_lines(v, edge, half);
    store_clipped(v[1], corner + stride);
    store_clipped(v[2], corner + 2 * stride);
  }
}

void use_vectors(FilmKernels& kernels) {
  kernels.filter_luma[0] = luma_left;
  kernels.filter_luma[1] = luma_above;
  kernels.filter_chroma[0] = chroma_left;
  kernels.filter_chroma[1] = chroma_above;
}

}  // namespace
}  // namespace airpane::codec::film::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#if HWY_ONCE
void airpane::codec::film::use_vector_edge_filters(SimdTarget target, [[maybe_unused]] FilmKernels& kernels) {
  AIRPANE_CALL_FOR_TARGET(target, use_vectors, kernels);
}
#endif
