// CAVLC across blocks. Level coding is serial within a block, so each lane runs the state machine of
// one block, without a branch, and leaves a few long words for the bit writer.
#include "common/codec/syntax/dispatch.h"
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/codec/encoder/cavlc_simd.cc"
#include <hwy/foreach_target.h>

#include "common/codec/encoder/cavlc.h"
#include "common/codec/encoder/kernels.h"
#include "common/codec/encoder/lanes-inl.h"

#if AIRPANE_VECTOR_TARGET
HWY_BEFORE_NAMESPACE();
namespace airpane::codec::HWY_NAMESPACE {
namespace {

// Scan positions are coded in groups, and a group's bits make one word.
constexpr int kGroupSize = 4;
constexpr int kGroups = kBlockPositions / kGroupSize;
// A block with a longer level code, and so any with an escape, is left to write_block().
constexpr int kLongestLevel = BitSink::kRoom / kGroupSize;
constexpr int kEscaped = 1 << 10;
// Planes with a block whose levels take more than this are written word by word throughout, as a
// choice for each block would be mispredicted.
constexpr int kSparseLevelBits = 36;

constexpr Full128<uint8_t> kBytes;
using Bytes16 = Vec<decltype(kBytes)>;
using Wide = Vec<decltype(kD64)>;

// Where widening leaves each lane: the four vectors hold pairs of lanes from each 128 bits.
constexpr int word_index(int lane) {
  return lane / kLanes * kLanes + lane % 8 / 2 * (kLanes / 4) + lane % kLanes / 8 * 2 + lane % 2;
}

struct alignas(64) PlaneCodes {
  uint64_t words[kGroups][kBlocks];  // by word_index()
  uint64_t joined[kBlocks];          // all of a block's words, if they fit
  int16_t word_lengths[kGroups][kBlocks];
  int16_t joined_length[kBlocks];  // kEscaped or more: the words are void
  int16_t token[kBlocks];          // an index into kCoeffToken
  uint16_t runs[kBlocks];          // an index into zero_run_table()
  uint8_t counts[kBlocks];
  uint8_t tables[kBlocks];
  int groups;
  bool sparse;
};

// Byte shuffles that bring each lane its neighbour. A missing neighbour is replaced by the other one.
struct NeighbourLanes {
  alignas(16) uint8_t left[kBlocks];
  alignas(16) uint8_t above[kBlocks];
};

// The left MB's last column stands in the lanes of ours, which is left of nothing.
constexpr NeighbourLanes neighbour_lanes(bool has_left) {
  constexpr uint8_t kNone = 0x80;
  NeighbourLanes lanes{};
  for (int column = 0; column < 4; ++column) {
    for (int row = 0; row < 4; ++row) {
      const auto above = row > 0 ? static_cast<uint8_t>(lane_of(column, row - 1)) : kNone;
      const auto left = static_cast<uint8_t>(lane_of((column + 3) % 4, row));
      lanes.left[lane_of(column, row)] = column > 0 || has_left ? left : above;
      lanes.above[lane_of(column, row)] = above;
    }
  }
  return lanes;
}
constexpr NeighbourLanes kNeighbourLanes[2] = {neighbour_lanes(false), neighbour_lanes(true)};

// Counts each block's levels, and picks its coeff_token table (9.2.1).
HWY_INLINE void count_levels(const uint16_t* nonzero, const uint8_t* left, PlaneCodes& codes) {
  const Full128<uint16_t> d16;
  const Full128<uint32_t> d32;
  const Bytes16 low = BitCast(kBytes, Load(d16, nonzero)), high = BitCast(kBytes, Load(d16, nonzero + 8));
  const Bytes16 counts =
      Add(PopulationCount(ConcatEven(kBytes, high, low)), PopulationCount(ConcatOdd(kBytes, high, low)));
  uint32_t edge = 0;
  if (left != nullptr) std::memcpy(&edge, left, sizeof edge);
  const Bytes16 with_edge = BitCast(kBytes, IfThenElse(FirstN(d32, 3), BitCast(d32, counts), Set(d32, edge)));

  const NeighbourLanes& lanes = kNeighbourLanes[left != nullptr ? 1 : 0];
  const Bytes16 beside = TableLookupBytesOr0(with_edge, Load(kBytes, lanes.left));
  const auto top_row = Eq(Load(kBytes, lanes.above), Set(kBytes, 0x80));
  const Bytes16 above = IfThenElse(top_row, beside, TableLookupBytesOr0(counts, Load(kBytes, lanes.above)));
  alignas(16) static constexpr uint8_t kTables[16] = {0, 0, 1, 1, 2, 2, 2, 2, 3};
  const Bytes16 predicted = Min(AverageRound(beside, above), Set(kBytes, 8));
  Store(TableLookupBytes(Load(kBytes, kTables), predicted), kBytes, codes.tables);
  Store(counts, kBytes, codes.counts);
}

// `index` is 1 to 15, and entry 0 must be zero.
HWY_INLINE V look_up(const uint8_t (&table)[16], V index) {
  return BitCast(kD, TableLookupBytes(LoadDup128(kD8, table), BitCast(kD8, index)));
}

// The state of 9.2.2.1 for each lane's block. Trailing ones count as levels with one-bit codes.
class LevelCoder {
 public:
  HWY_INLINE explicit LevelCoder(V counts) : crowded_(VecFromMask(kD, Gt(counts, Set(kD, 10)))) {}

  // Takes the levels from last to first. A zero gets a length of 0.
  HWY_INLINE void code(V level, V& bits, V& length) {
    // These go by suffixLength + 1.
    alignas(16) static constexpr uint8_t kMarker[16] = {0, 1, 2, 4, 8, 16, 32, 64};
    alignas(16) static constexpr uint8_t kGrowAbove[16] = {0, 3, 3, 6, 12, 24, 48, 96};
    const V one = Set(kD, 1);
    const V size = Abs(level);
    const V zero = VecFromMask(kD, Eq(level, Zero(kD)));
    const V trailing = And(open_, VecFromMask(kD, Eq(size, one)));
    const V not_level = Or(zero, trailing);

    // The first level after fewer than three ones cannot be a one, so its code is 2 lower.
    const V lowered = Add(Sub(size, one), open_);
    const V negative = BroadcastSignBit(level);
    const V level_code = Sub(Add(lowered, lowered), negative);
    const V suffix = Sub(suffix_, And(open_, crowded_));
    const V marker = look_up(kMarker, suffix);
    const V level_bits = Or(marker, And(level_code, Sub(marker, one)));
    bits = Sub(AndNot(not_level, level_bits), And(trailing, negative));
    length = Sub(AndNot(not_level, Add(prefix_of(level_code, suffix), suffix)), trailing);
    longest_ = Max(longest_, length);

    const V grows = VecFromMask(kD, Gt(size, look_up(kGrowAbove, suffix_)));
    suffix_ = Min(Sub(Max(suffix_, AndNot(not_level, Set(kD, 2))), grows), Set(kD, 7));
    ones_ = Sub(ones_, trailing);
    open_ = And(And(open_, not_level), VecFromMask(kD, Lt(ones_, Set(kD, 3))));
  }

  HWY_INLINE V trailing_ones() const { return ones_; }
  HWY_INLINE auto escaped() const { return Gt(longest_, Set(kD, kLongestLevel)); }

 private:
  // level_code >> (suffix - 1)
  static HWY_INLINE V prefix_of(V level_code, V suffix) {
    const auto doubled = BitCast(kDu, Add(level_code, level_code));
#if HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_SSE4
    // These have no shift by lane for 16 bits.
    alignas(16) static constexpr uint8_t kReciprocal[16] = {0, 128, 64, 32, 16, 8, 4, 2};
    return BitCast(kD, MulHigh(doubled, BitCast(kDu, ShiftLeft<8>(look_up(kReciprocal, suffix)))));
#else
    return BitCast(kD, Shr(doubled, BitCast(kDu, suffix)));
#endif
  }

  V crowded_;              // all ones if suffixLength starts at 1
  V open_ = Set(kD, -1);   // all ones while a trailing one may still come
  V ones_ = Zero(kD);      // TrailingOnes
  V suffix_ = Set(kD, 1);  // suffixLength + 1
  V longest_ = Zero(kD);
};

template <typename Unit>
HWY_INLINE V widened(V values, int half) {
  return half == 0 ? zip_lower<Unit>(values, Zero(kD)) : zip_upper<Unit>(values, Zero(kD));
}

// first << length | second, in lanes of D
template <class D>
HWY_INLINE V appended(D d, V first, V length, V second) {
  return Or(BitCast(kD, Shl(BitCast(d, first), BitCast(d, length))), second);
}

HWY_INLINE void code_levels(const PlaneBlocks& levels, int lane, PlaneCodes& codes) {
  const Rebind<uint8_t, decltype(kD)> bytes;
  const V counts = PromoteTo(kD, Load(bytes, codes.counts + lane));
  LevelCoder coder(counts);
  V joined[4] = {Zero(kD), Zero(kD), Zero(kD), Zero(kD)};
  V joined_length = Zero(kD);
  for (int group = codes.groups - 1; group >= 0; --group) {
    V bits[kGroupSize], lengths[kGroupSize];
    AIRPANE_UNROLL
    for (int nth = 0; nth < kGroupSize; ++nth) {
      coder.code(Load(kD, levels[kGroupSize * group + kGroupSize - 1 - nth] + lane), bits[nth], lengths[nth]);
    }
    const V tail_length = Add(lengths[2], lengths[3]);
    const V length = Add(Add(lengths[0], lengths[1]), tail_length);
    Store(length, kD, codes.word_lengths[group] + lane);
    joined_length = Add(joined_length, length);
    AIRPANE_UNROLL
    for (int half = 0; half < 2; ++half) {
      const auto wide = [half](V values) HWY_ATTR { return widened<uint16_t>(values, half); };
      const V head = appended(kD32, wide(bits[0]), wide(lengths[1]), wide(bits[1]));
      const V tail = appended(kD32, wide(bits[2]), wide(lengths[3]), wide(bits[3]));
      AIRPANE_UNROLL
      for (int quarter = 0; quarter < 2; ++quarter) {
        const auto wider = [quarter](V values) HWY_ATTR { return widened<uint32_t>(values, quarter); };
        const int part = 2 * half + quarter;
        const V word = appended(kD64, wider(head), wider(wide(tail_length)), wider(tail));
        Store(BitCast(kD64, word), kD64, codes.words[group] + lane + part * kLanes / 4);
        joined[part] = appended(kD64, joined[part], wider(wide(length)), word);
      }
    }
  }
  AIRPANE_UNROLL
  for (int part = 0; part < 4; ++part) {
    Store(BitCast(kD64, joined[part]), kD64, codes.joined + lane + part * kLanes / 4);
  }
  Store(IfThenElse(coder.escaped(), Set(kD, kEscaped), joined_length), kD, codes.joined_length + lane);
  codes.sparse &= AllFalse(kD, Gt(joined_length, Set(kD, kSparseLevelBits)));
  const V row =
      Add(Mul(PromoteTo(kD, Load(bytes, codes.tables + lane)), Set(kD, kBlockPositions + 1)), counts);
  Store(Add(ShiftLeft<2>(row), coder.trailing_ones()), kD, codes.token + lane);
}

// The bits of every block's mask together.
HWY_INLINE unsigned any_nonzero(const uint16_t* nonzero) {
  uint64_t columns[4];
  std::memcpy(columns, nonzero, sizeof columns);
  uint64_t any = columns[0] | columns[1] | columns[2] | columns[3];
  any |= any >> 32;
  return static_cast<uint16_t>(any | any >> 16);
}

HWY_NOINLINE BitSink write_one_block(BlockLevels block, int table, const uint32_t* runs, BitSink out) {
  write_block(block, table, runs, out);
  return out;
}

HWY_INLINE void write_blocks(const Residual& residual, int plane, int pattern, const PlaneCodes& codes,
                             const uint32_t* runs, BitSink& out) {
  const unsigned one_word_limit = codes.sparse ? BitSink::kRoom : 0;
  AIRPANE_UNROLL
  for (size_t nth = 0; nth < kBlocks; ++nth) {
    if ((pattern >> nth / 4 & 1) == 0) continue;
    const int lane = kCodingLanes[nth];
    const Code token = (&kCoeffToken[0][0][0])[codes.token[lane]];
    const BitString zeros = zero_runs(runs[codes.runs[lane]]);
    const auto level_length = static_cast<unsigned>(codes.joined_length[lane]);
    const unsigned length = token.length + level_length + static_cast<unsigned>(zeros.length);
    if (length <= one_word_limit) {
      const uint64_t head = uint64_t{token.bits} << level_length | codes.joined[word_index(lane)];
      out.put(head << zeros.length | zeros.value, length);
    } else if (level_length < kEscaped) {
      out.put(token.bits, token.length);
      for (int group = codes.groups - 1; group >= 0; --group) {
        out.put(codes.words[group][word_index(lane)], static_cast<unsigned>(codes.word_lengths[group][lane]));
      }
      out.put(zeros);
    } else {
      const BlockLevels block{&residual.levels[plane][0][0] + lane, kBlocks, residual.nonzero[plane][lane],
                              residual.separate_dc};
      out = write_one_block(block, codes.tables[lane], runs, out);
    }
  }
}

void write_residual(const Residual& residual, int pattern, const EdgeCounts* left, EdgeCounts& right,
                    BitSink& sink) {
  static const uint32_t* const runs = zero_run_table();
  BitSink out = sink;
  for (int plane = 0; plane < kPlanes; ++plane) {
    PlaneCodes codes;
    count_levels(residual.nonzero[plane], left != nullptr ? left->at[plane] : nullptr, codes);
    std::memcpy(right.at[plane], codes.counts + kRightLane, sizeof right.at[plane]);
    if (residual.separate_dc) {
      out = write_one_block({residual.dc[plane], 1, residual.dc_nonzero[plane], false}, codes.tables[0], runs,
                            out);
    }
    if (pattern == 0) continue;

    const unsigned any = any_nonzero(residual.nonzero[plane]);
    if (any == 0 && AllTrue(kBytes, Eq(Load(kBytes, codes.tables), Zero(kBytes)))) {
      // Each empty block among empty neighbours is a single 1.
      const auto blocks = static_cast<unsigned>(4 * std::popcount(static_cast<unsigned>(pattern)));
      out.put((1u << blocks) - 1, blocks);
      continue;
    }
    codes.groups = (static_cast<int>(std::bit_width(any)) + kGroupSize - 1) / kGroupSize;
    codes.sparse = true;
    for (int lane = 0; lane < kBlocks; lane += kLanes) {
      const auto masks = Load(kDu, residual.nonzero[plane] + lane);
      const auto no_runs = Eq(masks, Set(kDu, residual.separate_dc ? kFullAcMask : 0));
      Store(IfThenZeroElse(no_runs, masks), kDu, codes.runs + lane);
      code_levels(residual.levels[plane], lane, codes);
    }
    write_blocks(residual, plane, pattern, codes, runs, out);
  }
  sink = out;
}

void use_vectors(EncoderKernels& kernels) { kernels.write_residual = write_residual; }

}  // namespace
}  // namespace airpane::codec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#if HWY_ONCE
void airpane::codec::use_vector_cavlc_kernels(SimdTarget target, [[maybe_unused]] EncoderKernels& kernels) {
  AIRPANE_CALL_FOR_TARGET(target, use_vectors, kernels);
}
#endif
