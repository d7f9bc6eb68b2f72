// Kernels that predict, transform, quantise and reconstruct.
#include "common/codec/syntax/dispatch.h"
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/codec/encoder/residual_simd.cc"
#include <hwy/foreach_target.h>

#include "common/codec/encoder/kernels.h"
#include "common/codec/encoder/lanes-inl.h"

#if AIRPANE_VECTOR_TARGET
HWY_BEFORE_NAMESPACE();
namespace airpane::codec::HWY_NAMESPACE {
namespace {

// One column of blocks. Sums of DC values and reconstructions can outgrow 16 bits.
constexpr Full128<int32_t> kColumn;
constexpr Full64<int16_t> kNarrowColumn;
constexpr Full128<int16_t> kHalf;
using Column = Vec<decltype(kColumn)>;

constexpr std::array<uint8_t, kBlockPositions> kScanOf = [] {
  std::array<uint8_t, kBlockPositions> scans{};
  for (uint8_t scan = 0; scan < kBlockPositions; ++scan) scans[kZigzag[scan]] = scan;
  return scans;
}();

HWY_INLINE void forward(V& a, V& b, V& c, V& d) {
  const V outer_sum = Add(a, d), inner_sum = Add(b, c), outer = Sub(a, d), inner = Sub(b, c);
  a = Add(outer_sum, inner_sum);
  b = Add(Add(outer, outer), inner);
  c = Sub(outer_sum, inner_sum);
  d = Sub(outer, Add(inner, inner));
}

template <class Vector>
HWY_INLINE void inverse(Vector& a, Vector& b, Vector& c, Vector& d) {
  const Vector sum = Add(a, c), difference = Sub(a, c);
  const Vector inner = Sub(ShiftRight<1>(b), d), outer = Add(b, ShiftRight<1>(d));
  a = Add(sum, outer);
  b = Add(difference, inner);
  c = Sub(difference, inner);
  d = Sub(sum, outer);
}

HWY_INLINE void hadamard(Column (&v)[4]) {
  const Column first_sum = Add(v[0], v[1]), last_sum = Add(v[2], v[3]);
  const Column first = Sub(v[0], v[1]), last = Sub(v[2], v[3]);
  v[0] = Add(first_sum, last_sum);
  v[1] = Sub(first_sum, last_sum);
  v[2] = Sub(first, last);
  v[3] = Add(first, last);
}

// Columns in and rows out, or the reverse.
HWY_INLINE void hadamard_2d(Column (&v)[4]) {
  hadamard(v);
  transpose4<uint32_t, uint64_t>(v[0], v[1], v[2], v[3]);
  hadamard(v);
}

template <class Vector>
HWY_INLINE Vector with_sign_of(Vector model, Vector size) {
  const Vector sign = BroadcastSignBit(model);
  return Sub(Xor(size, sign), sign);
}

// Stores a block's levels from the last scan position to the first, and collects their mask.
class LevelStore {
 public:
  HWY_INLINE LevelStore(Residual& residual, int plane, int lane)
      : levels_(&residual.levels[plane][0][0] + lane), mask_(residual.nonzero[plane] + lane) {}

  HWY_INLINE void put(int scan, V level) {
    Store(level, kD, levels_ + scan * kBlocks);
    nonzero_ = Or(nonzero_, ShiftLeftSame(Min(BitCast(kDu, level), Set(kDu, 1)), scan));
    if (scan == 0) Store(nonzero_, kDu, mask_);
  }

 private:
  int16_t* levels_;
  uint16_t* mask_;
  Vec<decltype(kDu)> nonzero_ = Zero(kDu);
};

// Leaves the unquantised coefficients in `block`. With a separate DC, kFirst is 1.
template <int kFirst>
HWY_INLINE void transform_and_quantise(V (&block)[kBlockPositions], const PlaneQuantiser& quantiser,
                                       LevelStore store) {
  AIRPANE_UNROLL
  for (int y = 0; y < 16; y += 4) forward(block[y], block[y + 1], block[y + 2], block[y + 3]);
  AIRPANE_UNROLL
  for (int x = 0; x < 4; ++x) forward(block[x], block[4 + x], block[8 + x], block[12 + x]);

  V shrink[3], negative_shrink[3], factor[3];
  AIRPANE_UNROLL
  for (int kind = 0; kind < 3; ++kind) {
    shrink[kind] = Set(kD, quantiser.shrink[kind]);
    negative_shrink[kind] = Neg(shrink[kind]);
    factor[kind] = Set(kD, quantiser.factor[kind]);
  }
  if (kFirst == 1) store.put(kBlockPositions - 1, Zero(kD));
  AIRPANE_UNROLL
  for (int scan = kBlockPositions - 1; scan >= kFirst; --scan) {
    const V value = block[kZigzag[scan]];
    const int kind = scale_class(kZigzag[scan]);
    const V shrunk = Sub(value, Min(Max(value, negative_shrink[kind]), shrink[kind]));
    store.put(scan - kFirst, MulFixedPoint15(shrunk, factor[kind]));
  }
}

// Sixteen 16-bit values in two vectors: output i is input order[i].
struct Permutation {
  alignas(16) uint8_t bytes[2][2][16];  // [output half][input half]

  constexpr explicit Permutation(const uint8_t* order) : bytes{} {
    for (int byte = 0; byte < 32; ++byte) {
      const int from = order[byte / 2];
      bytes[byte / 16][from / 8][byte % 16] = static_cast<uint8_t>(from % 8 * 2 + byte % 2);
      bytes[byte / 16][1 - from / 8][byte % 16] = 0x80;
    }
  }
};
constexpr Permutation kToScan(kZigzag);
constexpr Permutation kFromScan(kScanOf.data());

HWY_INLINE auto permuted(const Permutation& permutation, int half, Vec<decltype(kHalf)> low,
                         Vec<decltype(kHalf)> high) {
  const Full128<uint8_t> d;
  return BitCast(kHalf, Or(TableLookupBytesOr0(BitCast(d, low), Load(d, permutation.bytes[half][0])),
                           TableLookupBytesOr0(BitCast(d, high), Load(d, permutation.bytes[half][1]))));
}

// Takes each block's DC coefficient by lane, and leaves the levels by row.
HWY_INLINE void quantise_dc(const int16_t* coefficients, const PlaneQuantiser& quantiser, int plane,
                            Residual& residual, Column (&dc)[4]) {
  AIRPANE_UNROLL
  for (int x = 0; x < 4; ++x) dc[x] = PromoteTo(kColumn, Load(kNarrowColumn, coefficients + lane_of(x, 0)));
  hadamard_2d(dc);
  AIRPANE_UNROLL
  for (Column& row : dc) {
    const Column scaled =
        Add(Mul(Abs(row), Set(kColumn, quantiser.dc_factor)), Set(kColumn, quantiser.dc_rounding));
    row = with_sign_of(row, ShiftRightSame(scaled, quantiser.dc_shift));
  }
  const auto low = ReorderDemote2To(kHalf, dc[0], dc[1]), high = ReorderDemote2To(kHalf, dc[2], dc[3]);
  const auto first = permuted(kToScan, 0, low, high), last = permuted(kToScan, 1, low, high);
  Store(first, kHalf, residual.dc[plane]);
  Store(last, kHalf, residual.dc[plane] + 8);
  residual.dc_nonzero[plane] = static_cast<uint16_t>(~bits_of(Eq(first, Zero(kHalf)), Eq(last, Zero(kHalf))));
}

// Levels by row in, coefficients by column out.
HWY_INLINE void dequantise_dc(const PlaneQuantiser& quantiser, Column (&dc)[4]) {
  hadamard_2d(dc);
  AIRPANE_UNROLL
  for (Column& column : dc) {
    column = ShiftRight<2>(Add(Mul(column, Set(kColumn, quantiser.scale[0])), Set(kColumn, 2)));
  }
}

// With a separate DC, block[0] comes in dequantised. The results are 64 times the residual, plus rounding.
template <int kFirst, class D>
HWY_INLINE void inverse_transform(D d, const PlaneBlocks& levels, int lane, const PlaneQuantiser& quantiser,
                                  Vec<D> (&block)[kBlockPositions]) {
  const Vec<D> scale[3] = {Set(d, quantiser.scale[0]), Set(d, quantiser.scale[1]),
                           Set(d, quantiser.scale[2])};
  AIRPANE_UNROLL
  for (int scan = kFirst; scan < kBlockPositions; ++scan) {
    const auto level = PromoteTo(d, Load(Rebind<int16_t, D>(), levels[scan - kFirst] + lane));
    block[kZigzag[scan]] = Mul(level, scale[scale_class(kZigzag[scan])]);
  }
  block[0] = Add(block[0], Set(d, 32));
  AIRPANE_UNROLL
  for (int y = 0; y < 16; y += 4) inverse(block[y], block[y + 1], block[y + 2], block[y + 3]);
  AIRPANE_UNROLL
  for (int x = 0; x < 4; ++x) inverse(block[x], block[4 + x], block[8 + x], block[12 + x]);
}

template <class D>
HWY_INLINE Vec<D> clipped(D d, Vec<D> samples) {
  return Min(Max(samples, Zero(d)), Set(d, kMaxSample));
}

HWY_INLINE Intra16x16Mode choose_mode(const PlaneBlocks& luma, const EdgeSamples& left) {
  V gain = Zero(kD);
  for (int lane = 0; lane < kBlocks; lane += kLanes) {
    V flat[4], across[4];
    AIRPANE_UNROLL
    for (int y = 0; y < 4; ++y) {
      flat[y] = Add(Add(Load(kD, luma[4 * y] + lane), Load(kD, luma[4 * y + 1] + lane)),
                    Add(Load(kD, luma[4 * y + 2] + lane), Load(kD, luma[4 * y + 3] + lane)));
      across[y] = Sub(flat[y], ShiftLeft<2>(in_each_column(left.at[0][y])));
    }
    forward(flat[0], flat[1], flat[2], flat[3]);
    forward(across[0], across[1], across[2], across[3]);
    flat[0] = Sub(flat[0], Set(kD, static_cast<int16_t>(16 * mean_of(&left, 0))));
    const auto cost = [](const V(&v)[4]) HWY_ATTR {
      return Add(Add(ShiftRight<2>(Abs(v[0])), Abs(v[1])), Add(Abs(v[2]), Abs(v[3])));
    };
    gain = Add(gain, Sub(cost(flat), cost(across)));
  }
  const RebindToSigned<decltype(kD32)> d;
  const auto pairs = Add(ShiftRight<16>(BitCast(d, gain)), ShiftRight<16>(ShiftLeft<16>(BitCast(d, gain))));
  return GetLane(SumOfLanes(d, pairs)) < 0 ? Intra16x16Mode::kDc : Intra16x16Mode::kHorizontal;
}

Intra16x16Mode code_intra16x16(const MbBlocks& source, const EdgeSamples* left, const Quantiser& quantiser,
                               Residual& residual, EdgeSamples& right) {
  const Intra16x16Mode mode = left != nullptr ? choose_mode(source.at[0], *left) : Intra16x16Mode::kDc;
  // The mode is a coin toss to the branch predictor, so it selects by mask.
  const auto flat = MaskFromVec(Set(kD, static_cast<int16_t>(mode == Intra16x16Mode::kDc ? -1 : 0)));
  static constexpr EdgeSamples kNoEdge{};
  const EdgeSamples& edge = left != nullptr ? *left : kNoEdge;
  residual.separate_dc = true;
  for (int plane = 0; plane < kPlanes; ++plane) {
    const PlaneQuantiser& steps = quantiser.planes[plane];
    const V mean = Set(kD, mean_of(left, plane));
    alignas(32) int16_t prediction[4][kLanes];
    alignas(32) int16_t dc_coefficients[kBlocks];
    for (int lane = 0; lane < kBlocks; lane += kLanes) {
      V block[kBlockPositions];
      AIRPANE_UNROLL
      for (int y = 0; y < 4; ++y) {
        const V line = IfThenElse(flat, mean, in_each_column(edge.at[plane][y]));
        Store(line, kD, prediction[y]);
        AIRPANE_UNROLL
        for (int x = 0; x < 4; ++x)
          block[4 * y + x] = Sub(Load(kD, source.at[plane][4 * y + x] + lane), line);
      }
      transform_and_quantise<1>(block, steps, {residual, plane, lane});
      Store(block[0], kD, dc_coefficients + lane);
    }

    Column dc[4], block[kBlockPositions];
    quantise_dc(dc_coefficients, steps, plane, residual, dc);
    dequantise_dc(steps, dc);
    block[0] = dc[3];
    inverse_transform<1>(kColumn, residual.levels[plane], kRightLane, steps, block);
    AIRPANE_UNROLL
    for (int y = 0; y < 4; ++y) {
      const auto change = DemoteTo(kNarrowColumn, ShiftRight<6>(block[4 * y + 3]));
      Store(clipped(kNarrowColumn, Add(change, Load(kNarrowColumn, prediction[y]))), kNarrowColumn,
            right.at[plane][y]);
    }
  }
  return mode;
}

void code_inter(const MbBlocks& source, const MbBlocks& prediction, const Quantiser& quantiser,
                Residual& residual) {
  residual.separate_dc = false;
  for (int plane = 0; plane < kPlanes; ++plane) {
    for (int lane = 0; lane < kBlocks; lane += kLanes) {
      V block[kBlockPositions];
      AIRPANE_UNROLL
      for (int i = 0; i < kBlockPositions; ++i) {
        block[i] = Sub(Load(kD, source.at[plane][i] + lane), Load(kD, prediction.at[plane][i] + lane));
      }
      transform_and_quantise<0>(block, quantiser.planes[plane], {residual, plane, lane});
    }
  }
}

// Dequantises a separate DC, by lane.
HWY_INLINE void expand_dc(const int16_t* levels, const PlaneQuantiser& quantiser, int32_t* coefficients) {
  Column dc[4];
  AIRPANE_UNROLL
  for (int half = 0; half < 2; ++half) {
    const auto rows = permuted(kFromScan, half, Load(kHalf, levels), Load(kHalf, levels + 8));
    dc[2 * half] = PromoteTo(kColumn, LowerHalf(rows));
    dc[2 * half + 1] = PromoteTo(kColumn, UpperHalf(kNarrowColumn, rows));
  }
  dequantise_dc(quantiser, dc);
  AIRPANE_UNROLL
  for (int x = 0; x < 4; ++x) Store(dc[x], kColumn, coefficients + lane_of(x, 0));
}

template <int kFirst>
HWY_INLINE void reconstruct_plane(const Residual& residual, int plane, const PlaneQuantiser& quantiser,
                                  PlaneBlocks& samples) {
  constexpr CappedTag<int32_t, kBlocks> d;
  constexpr Rebind<int16_t, decltype(d)> narrow;
  alignas(64) int32_t dc[kBlocks];
  if (kFirst == 1) expand_dc(residual.dc[plane], quantiser, dc);
  for (int lane = 0; lane < kBlocks; lane += static_cast<int>(Lanes(d))) {
    const RebindToUnsigned<decltype(narrow)> masks;
    if (kFirst == 0 && AllTrue(masks, Eq(Load(masks, residual.nonzero[plane] + lane), Zero(masks)))) continue;
    Vec<decltype(d)> block[kBlockPositions];
    if (kFirst == 1) block[0] = Load(d, dc + lane);
    inverse_transform<kFirst>(d, residual.levels[plane], lane, quantiser, block);
    AIRPANE_UNROLL
    for (int i = 0; i < kBlockPositions; ++i) {
      const auto sum = Add(DemoteTo(narrow, ShiftRight<6>(block[i])), Load(narrow, samples[i] + lane));
      Store(clipped(narrow, sum), narrow, samples[i] + lane);
    }
  }
}

void reconstruct(const Residual& residual, const Quantiser& quantiser, MbBlocks& samples) {
  for (int plane = 0; plane < kPlanes; ++plane) {
    if (residual.separate_dc) {
      reconstruct_plane<1>(residual, plane, quantiser.planes[plane], samples.at[plane]);
    } else {
      reconstruct_plane<0>(residual, plane, quantiser.planes[plane], samples.at[plane]);
    }
  }
}

// For each lane, the value in the block to its left.
template <class D>
HWY_INLINE Vec<D> from_the_left(D d, const int16_t* values, const int16_t (&edge)[4], int lane) {
  const auto of_even_columns =
      zip_lower<uint64_t>(ZeroExtendVector(kHalf, Load(kNarrowColumn, edge)), Load(kHalf, values + 8));
  if constexpr (MaxLanes(D()) == kBlocks) {
    return Combine(d, Load(kHalf, values), of_even_columns);
  } else {
    return lane == 0 ? of_even_columns : Load(kHalf, values);
  }
}

// A sample and its two neighbours, which may lie in other blocks.
struct Neighbourhood {
  V here, left, above;
};

HWY_INLINE Neighbourhood neighbourhood(const PlaneBlocks& plane, const int16_t (&edge)[4][4], int position,
                                       int lane) {
  const int x = position % 4, y = position / 4;
  const V above = Load(kD, plane[(position + 12) % 16] + lane);
  return {
      Load(kD, plane[position] + lane),
      x > 0 ? Load(kD, plane[position - 1] + lane) : from_the_left(kD, plane[position + 3], edge[y], lane),
      y > 0 ? above : BitCast(kD, ShiftLeft<16>(BitCast(kD64, above)))};
}

void code_lossless_intra(const MbBlocks& source, const EdgeSamples* left, Residual& residual,
                         BlockModes& modes) {
  static constexpr EdgeSamples kNoEdge{};
  const EdgeSamples& edge = left != nullptr ? *left : kNoEdge;
  residual.separate_dc = false;
  for (int lane = 0; lane < kBlocks; lane += kLanes) {
    V gain = Zero(kD);
    for (int plane = 0; plane < kPlanes; ++plane) {
      AIRPANE_UNROLL
      for (int position = 0; position < kBlockPositions; ++position) {
        const Neighbourhood n = neighbourhood(source.at[plane], edge.at[plane], position, lane);
        gain = Add(gain, Sub(Abs(Sub(n.here, n.left)), Abs(Sub(n.here, n.above))));
      }
    }
    const V lanes = Iota(kD, static_cast<int16_t>(lane));
    const auto no_left = Lt(lanes, Set(kD, left != nullptr ? 0 : 4));
    const auto no_above = Eq(And(lanes, Set(kD, 3)), Zero(kD));
    const auto vertical = AndNot(no_above, Or(no_left, Gt(gain, Set(kD, kVerticalHandicap))));
    const auto flat = And(no_left, no_above);
    const V mode =
        IfThenElse(flat, Set(kD, static_cast<int16_t>(Intra4x4Mode::kDc)),
                   IfThenZeroElse(vertical, Set(kD, static_cast<int16_t>(Intra4x4Mode::kHorizontal))));
    const Rebind<uint8_t, decltype(kD)> bytes;
    Store(DemoteTo(bytes, mode), bytes, modes.at + lane);

    for (int plane = 0; plane < kPlanes; ++plane) {
      LevelStore store(residual, plane, lane);
      AIRPANE_UNROLL
      for (int scan = kBlockPositions - 1; scan >= 0; --scan) {
        const Neighbourhood n = neighbourhood(source.at[plane], edge.at[plane], kZigzag[scan], lane);
        const V level =
            Sub(n.here, IfThenElse(flat, Set(kD, kMidSample), IfThenElse(vertical, n.above, n.left)));
        store.put(scan, level);
      }
    }
  }
}

void code_lossless_inter(const MbBlocks& source, const MbBlocks& prediction, Residual& residual) {
  residual.separate_dc = false;
  for (int plane = 0; plane < kPlanes; ++plane) {
    for (int lane = 0; lane < kBlocks; lane += kLanes) {
      LevelStore store(residual, plane, lane);
      AIRPANE_UNROLL
      for (int scan = kBlockPositions - 1; scan >= 0; --scan) {
        const int i = kZigzag[scan];
        const V level = Sub(Load(kD, source.at[plane][i] + lane), Load(kD, prediction.at[plane][i] + lane));
        store.put(scan, level);
      }
    }
  }
}

void use_vectors(EncoderKernels& kernels) {
  kernels.code_intra16x16 = code_intra16x16;
  kernels.code_lossless_intra = code_lossless_intra;
  kernels.code_inter = code_inter;
  kernels.code_lossless_inter = code_lossless_inter;
  kernels.reconstruct = reconstruct;
}

}  // namespace
}  // namespace airpane::codec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#if HWY_ONCE
void airpane::codec::use_vector_residual_kernels(SimdTarget target,
                                                 [[maybe_unused]] EncoderKernels& kernels) {
  AIRPANE_CALL_FOR_TARGET(target, use_vectors, kernels);
}
#endif
