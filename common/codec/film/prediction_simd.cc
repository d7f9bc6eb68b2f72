// Kernels that predict a block, and that judge a prediction.
#include "common/codec/syntax/dispatch.h"
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/codec/film/prediction_simd.cc"
#include <hwy/foreach_target.h>

#include "common/codec/film/rows-inl.h"

#if AIRPANE_VECTOR_TARGET
HWY_BEFORE_NAMESPACE();
namespace airpane::codec::film::HWY_NAMESPACE {
namespace {

// The six taps over sums of the outer, middle and inner pairs.
HWY_INLINE V weigh(V outer, V middle, V inner) { return outer + (ShiftLeft<2>(inner) - middle) * Set(kD, 5); }

HWY_INLINE V sum_across(const uint8_t* at) {
  return weigh(widened(at - 2) + widened(at + 3), widened(at - 1) + widened(at + 2),
               widened(at) + widened(at + 1));
}

using RowBytes = Vec<decltype(kRowBytes)>;

HWY_INLINE RowBytes half_sample(V sum) { return DemoteTo(kRowBytes, rounded_shift<5>(sum)); }

// The second pass needs 20 bits. Dividing as it goes keeps it exact in 16, and the one sum that can
// overflow does so only where the result is clipped anyway.
HWY_INLINE RowBytes centre_sample(V outer, V middle, V inner) {
  const V quarter = SaturatedAdd(ShiftRight<2>(outer - middle) - middle, inner);
  return DemoteTo(kRowBytes, rounded_shift<6>(ShiftRight<2>(quarter) + inner));
}

// Where a kernel's rows go, and the block that they are first averaged with, if any.
struct Output {
  uint8_t* to;
  ptrdiff_t stride;
  const uint8_t* other = nullptr;
  ptrdiff_t other_stride = 0;

  template <bool kAveraged>
  HWY_INLINE void put(RowBytes row, int x, int y) const {
    if (kAveraged) row = AverageRound(row, LoadU(kRowBytes, other + y * other_stride + x));
    StoreU(row, kRowBytes, to + y * stride + x);
  }
};

template <bool kAveraged>
void half_across(const uint8_t* from, ptrdiff_t stride, Output out) {
  for (int x = 0; x < kMbSize; x += kLanes) {
#pragma GCC unroll 4
    for (int y = 0; y < kMbSize; ++y)
      out.put<kAveraged>(half_sample(sum_across(from + y * stride + x)), x, y);
  }
}

template <bool kAveraged>
void half_down(const uint8_t* from, ptrdiff_t stride, Output out) {
  for (int x = 0; x < kMbSize; x += kLanes) {
    V r[kFilterWindow];
    AIRPANE_UNROLL
    for (int y = 0; y < 5; ++y) r[y] = widened(from + (y - kTapsBefore) * stride + x);
    AIRPANE_UNROLL
    for (int y = 0; y < kMbSize; ++y) {
      r[y + 5] = widened(from + (y + kTapsAfter) * stride + x);
      out.put<kAveraged>(half_sample(weigh(r[y] + r[y + 5], r[y + 1] + r[y + 4], r[y + 2] + r[y + 3])), x, y);
    }
  }
}

// With `kRow` 0 or 1, it is averaged with the half sample above or below, which the first pass holds.
template <bool kAveraged, int kRow = -1>
void half_both(const uint8_t* from, ptrdiff_t stride, Output out) {
  for (int x = 0; x < kMbSize; x += kLanes) {
    V r[kFilterWindow];
    AIRPANE_UNROLL
    for (int y = 0; y < 5; ++y) r[y] = sum_across(from + (y - kTapsBefore) * stride + x);
    AIRPANE_UNROLL
    for (int y = 0; y < kMbSize; ++y) {
      r[y + 5] = sum_across(from + (y + kTapsAfter) * stride + x);
      RowBytes row = centre_sample(r[y] + r[y + 5], r[y + 1] + r[y + 4], r[y + 2] + r[y + 3]);
      if constexpr (kRow >= 0) row = AverageRound(row, half_sample(r[y + kTapsBefore + kRow]));
      out.put<kAveraged>(row, x, y);
    }
  }
}

void interpolate_luma(const uint8_t* from, ptrdiff_t stride, int x, int y, uint8_t* to, ptrdiff_t to_stride) {
  const Output alone{to, to_stride};
  const uint8_t* nearest = from + y / 3 * stride + x / 3;
  if (x == 0 && y == 0) return copy_rows<kMbSize>(from, stride, to, to_stride);
  if (y == 0)
    return x == 2 ? half_across<false>(from, stride, alone)
                  : half_across<true>(from, stride, {to, to_stride, nearest, stride});
  if (x == 0)
    return y == 2 ? half_down<false>(from, stride, alone)
                  : half_down<true>(from, stride, {to, to_stride, nearest, stride});
  if (x == 2 && y == 2) return half_both<false>(from, stride, alone);
  if (x == 2)
    return y == 1 ? half_both<false, 0>(from, stride, alone) : half_both<false, 1>(from, stride, alone);
  alignas(64) uint8_t down[kMbSize * kMbSize];
  half_down<false>(from + x / 3, stride, {down, kMbSize});
  const Output averaged{to, to_stride, down, kMbSize};
  y == 2 ? half_both<true>(from, stride, averaged)
         : half_across<true>(from + y / 3 * stride, stride, averaged);
}

void interpolate_chroma(const uint8_t* from, ptrdiff_t stride, int x, int y, uint8_t* to,
                        ptrdiff_t to_stride) {
  const V right = Set(kD, static_cast<int16_t>(x)), left = Set(kD, 8) - right;
  const V lower = Set(kD, static_cast<int16_t>(y)), upper = Set(kD, 8) - lower;
  for (int column = 0; column < kMbSize; column += kLanes) {
    const uint8_t* at = from + column;
    V above = widened(at) * left + widened(at + 2) * right;
    AIRPANE_UNROLL
    for (int row = 0; row < kChromaRows; ++row) {
      at += stride;
      const V below = widened(at) * left + widened(at + 2) * right;
      store_clipped(rounded_shift<6>(above * upper + below * lower), to + row * to_stride + column);
      above = below;
    }
  }
}

// A mode takes its samples from at most two runs of 16 taps: the means of three, and one other.
struct IntraShuffle {
  int starts[2] = {IntraTaps::kMeansOfThree - 16, sizeof(IntraTaps) - 16};
  alignas(64) uint8_t indices[2][kBlockSize * kBlockSize] = {};
};

constexpr auto kIntraShuffles = [] {
  constexpr uint8_t kNone = 0x80;
  std::array<IntraShuffle, kLumaModes> shuffles;
  for (size_t mode = 0; mode < shuffles.size(); ++mode) {
    IntraShuffle& shuffle = shuffles[mode];
    const auto tap = [mode](int i) {
      return intra_tap(static_cast<LumaMode>(mode), i % kBlockSize, i / kBlockSize);
    };
    const auto run = [&](int i) { return tap(i) >= IntraTaps::kMeansOfThree ? 1 : 0; };
    for (int i = 0; i < kBlockSize * kBlockSize; ++i)
      shuffle.starts[run(i)] = std::min(shuffle.starts[run(i)], tap(i));
    for (int i = 0; i < kBlockSize * kBlockSize; ++i) {
      shuffle.indices[run(i)][i] = static_cast<uint8_t>(tap(i) - shuffle.starts[run(i)]);
      shuffle.indices[1 - run(i)][i] = kNone;
    }
  }
  return shuffles;
}();

constexpr int kByteLanes = 2 * kLanes;
using Bytes8 = Vec<decltype(kD8)>;

void predict_intra(const IntraTaps& taps, LumaMode mode, uint8_t* to) {
  const IntraShuffle& shuffle = kIntraShuffles[static_cast<size_t>(mode)];
  const Bytes8 first = LoadDup128(kD8, taps.at + shuffle.starts[0]),
               second = LoadDup128(kD8, taps.at + shuffle.starts[1]);
  for (int i = 0; i < kBlockSize * kBlockSize; i += kByteLanes) {
    StoreU(Or(TableLookupBytesOr0(first, Load(kD8, shuffle.indices[0] + i)),
              TableLookupBytesOr0(second, Load(kD8, shuffle.indices[1] + i))),
           kD8, to + i);
  }
}

HWY_INLINE Bytes8 distance(Bytes8 a, Bytes8 b) { return Or(SaturatedSub(a, b), SaturatedSub(b, a)); }

// As many rows as fill a vector.
template <class D>
HWY_INLINE Vec<D> load_rows(D d, const uint8_t* first, ptrdiff_t stride) {
  if constexpr (MaxLanes(D()) == kMbSize) {
    return LoadU(d, first);
  } else {
    return Combine(d, LoadU(Half<D>(), first + stride), LoadU(Half<D>(), first));
  }
}

HWY_INLINE auto even_rows_sad(const uint8_t* packed, const uint8_t* other, ptrdiff_t stride) {
  auto sums = Zero(kD64);
  AIRPANE_UNROLL
  for (int y = 0; y < kMbSize; y += 2 * kByteLanes / kMbSize) {
    sums += SumsOf8(distance(load_rows(kD8, packed + y * kMbSize, 2 * kMbSize),
                             load_rows(kD8, other + y * stride, 2 * stride)));
  }
  return sums;
}

int rough_sad(const uint8_t* packed, const uint8_t* other, ptrdiff_t stride) {
  return 2 * static_cast<int>(GetLane(SumOfLanes(kD64, even_rows_sad(packed, other, stride))));
}

// Each sum fits 16 bits, so all four are added up at once.
std::array<int, 4> rough_sads_around(const uint8_t* packed, const uint8_t* other, ptrdiff_t stride) {
  const auto across =
      even_rows_sad(packed, other - 1, stride) + ShiftLeft<16>(even_rows_sad(packed, other + 1, stride));
  const auto down = even_rows_sad(packed, other - stride, stride) +
                    ShiftLeft<16>(even_rows_sad(packed, other + stride, stride));
  const uint64_t sums = GetLane(SumOfLanes(kD64, across + ShiftLeft<32>(down)));
  const auto sum = [sums](int index) { return 2 * static_cast<int>(sums >> 16 * index & 0xffff); };
  return {sum(0), sum(1), sum(2), sum(3)};
}

int packed_sad(const uint8_t* a, const uint8_t* b, int count) {
  auto sums = Zero(kD64);
  for (int i = 0; i < count; i += kByteLanes) sums += SumsOf8(distance(LoadU(kD8, a + i), LoadU(kD8, b + i)));
  return static_cast<int>(GetLane(SumOfLanes(kD64, sums)));
}

struct DotProduct {
  static constexpr Repartition<int32_t, decltype(kD)> kWide{};
  Vec<decltype(kWide)> sums[2];

  HWY_INLINE DotProduct() : sums{Zero(kWide), Zero(kWide)} {}
  HWY_INLINE void add(V a, V b) { sums[0] = ReorderWidenMulAccumulate(kWide, a, b, sums[0], sums[1]); }
  HWY_INLINE int total() const { return GetLane(SumOfLanes(kWide, sums[0] + sums[1])); }
};

int packed_ssd(const uint8_t* a, const uint8_t* b, int count) {
  DotProduct squares;
#pragma GCC unroll 4
  for (int i = 0; i < count; i += kLanes) {
    const V error = widened(a + i) - widened(b + i);
    squares.add(error, error);
  }
  return squares.total();
}

PredictionError prediction_error(const uint8_t* source, const uint8_t* prediction) {
  DotProduct squares, coarse;
  for (int column = 0; column < kMbSize; column += kLanes) {
    AIRPANE_UNROLL
    for (int top = 0; top < kMbSize; top += 4) {
      V sums = Zero(kD);
      AIRPANE_UNROLL
      for (int y = top; y < top + 4; ++y) {
        const V error = widened(source + y * kMbSize + column) - widened(prediction + y * kMbSize + column);
        squares.add(error, error);
        sums += error;
      }
      // The highest of each four lanes gets their sum.
      sums += BitCast(kD, ShiftLeft<32>(BitCast(kD64, sums)));
      sums += BitCast(kD, ShiftLeft<16>(BitCast(kD64, sums)));
      sums = BitCast(kD, ShiftRight<48>(BitCast(kD64, sums)));
      coarse.add(sums, sums);
    }
  }
  return {squares.total(), coarse.total() / 16};
}

Gradients gradients(const uint8_t* source, const uint8_t* prediction) {
  alignas(64) static constexpr int16_t kInside[kMbSize] = {0,  -1, -1, -1, -1, -1, -1, -1,
                                                           -1, -1, -1, -1, -1, -1, -1, 0};
  DotProduct xx, xy, yy, x_error, y_error;
  for (int column = 0; column < kMbSize; column += kLanes) {
    const V inside = Load(kD, kInside + column);
    V above = widened(source + column), here = widened(source + kMbSize + column);
    for (int i = kMbSize + column; i < (kMbSize - 1) * kMbSize; i += kMbSize) {
      const V below = widened(source + i + kMbSize);
      const V x = And(widened(source + i + 1) - widened(source + i - 1), inside),
              y = And(below - above, inside);
      const V error = here - widened(prediction + i);
      xx.add(x, x);
      xy.add(x, y);
      yy.add(y, y);
      x_error.add(x, error);
      y_error.add(y, error);
      above = here;
      here = below;
    }
  }
  return {xx.total(), xy.total(), yy.total(), x_error.total(), y_error.total()};
}

void use_vectors(FilmKernels& kernels) {
  kernels.interpolate_luma = interpolate_luma;
  kernels.interpolate_chroma = interpolate_chroma;
  kernels.predict_intra = predict_intra;
  kernels.rough_sad = rough_sad;
  kernels.rough_sads_around = rough_sads_around;
  kernels.packed_sad = packed_sad;
  kernels.packed_ssd = packed_ssd;
  kernels.prediction_error = prediction_error;
  kernels.gradients = gradients;
}

}  // namespace
}  // namespace airpane::codec::film::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#if HWY_ONCE
void airpane::codec::film::use_vector_prediction(SimdTarget target, [[maybe_unused]] FilmKernels& kernels) {
  AIRPANE_CALL_FOR_TARGET(target, use_vectors, kernels);
}
#endif
