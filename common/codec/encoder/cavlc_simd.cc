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
// What fits a word beside the longest coeff_token. A plane is sparse if no block's levels take more.
constexpr int kSparseLevelBits = BitSink::kRoom - 16;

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
  uint16_t token[kBlocks];         // an offset into kCoeffToken, in bytes
  uint16_t runs[kBlocks];          // an index into CodeBook::runs
  uint8_t counts[kBlocks];
  uint8_t tables[kBlocks];
  unsigned busy;  // in coding order: the blocks that are not a single 1, as an empty one among others is
  unsigned dc_above_one;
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
  const Bytes16 tables = TableLookupBytes(Load(kBytes, kTables), predicted);
  Store(tables, kBytes, codes.tables);
  Store(counts, kBytes, codes.counts);
  const Bytes16 busy = TableLookupBytes(Or(counts, tables), LoadU(kBytes, kCodingLanes.data()));
  codes.busy = bits_of(Ne(busy, Zero(kBytes)));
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
  joined_length = IfThenElse(coder.escaped(), Set(kD, kEscaped), joined_length);
  Store(joined_length, kD, codes.joined_length + lane);
  codes.sparse &= AllFalse(kD, Gt(joined_length, Set(kD, kSparseLevelBits)));
  const V row =
      Add(Mul(PromoteTo(kD, Load(bytes, codes.tables + lane)), Set(kD, kBlockPositions + 1)), counts);
  static_assert(sizeof(Code) == 2);
  Store(BitCast(kDu, ShiftLeft<1>(Add(ShiftLeft<2>(row), coder.trailing_ones()))), kDu, codes.token + lane);
}

// The bits of every block's mask together.
HWY_INLINE unsigned any_nonzero(const uint16_t* nonzero) {
  uint64_t columns[4];
  std::memcpy(columns, nonzero, sizeof columns);
  uint64_t any = columns[0] | columns[1] | columns[2] | columns[3];
  any |= any >> 32;
  return static_cast<uint16_t>(any | any >> 16);
}

HWY_INLINE void prepare_blocks(const Residual& residual, int plane, PlaneCodes& codes) {
  codes.groups = (highest_bit(2 * any_nonzero(residual.nonzero[plane]) + 1) + kGroupSize - 1) / kGroupSize;
  for (int lane = 0; lane < kBlocks; lane += kLanes) {
    const auto masks = Load(kDu, residual.nonzero[plane] + lane);
    const auto no_runs = Eq(masks, Set(kDu, residual.separate_dc ? kFullAcMask : 0));
    Store(IfThenZeroElse(no_runs, masks), kDu, codes.runs + lane);
    code_levels(residual.levels[plane], lane, codes);
  }
}

HWY_NOINLINE void write_escaped(const Residual& residual, int plane, size_t lane, int table,
                                const CodeBook& tables, BitSink& sink) {
  // Whether a level is above one matters only for the last three.
  const int16_t* levels = &residual.levels[plane][0][0] + lane;
  BlockLevels block{levels, kBlocks, residual.nonzero[plane][lane], 0, residual.separate_dc};
  AIRPANE_UNROLL
  for (unsigned nth = 0, left = block.nonzero; nth < 3; ++nth) {
    const int scan = highest_bit(left | 1);
    block.above_one |= (std::abs(levels[scan * kBlocks]) > 1 ? 1u : 0u) << scan;
    left &= ~(1u << scan);
  }
  BitSink out = sink;
  write_block(block, table, tables, out);
  sink = out;
}

constexpr std::array<uint8_t, kBlocks> kCodingWords = [] {
  std::array<uint8_t, kBlocks> words{};
  for (size_t nth = 0; nth < words.size(); ++nth)
    words[nth] = static_cast<uint8_t>(word_index(kCodingLanes[nth]));
  return words;
}();

HWY_INLINE Code token_of(const PlaneCodes& codes, size_t lane) {
  Code token;
  std::memcpy(&token, reinterpret_cast<const uint8_t*>(kCoeffToken) + codes.token[lane], sizeof token);
  return token;
}

// Writes the blocks in `blocks`, a mask in coding order, a word at a time.
template <int kWords>
HWY_NOINLINE void write_dense(const Residual& residual, int plane, unsigned blocks, const PlaneCodes& codes,
                              const CodeBook& tables, BitSink& sink) {
  BitSink out = sink;
  for (; blocks != 0; blocks &= blocks - 1) {
    const auto nth = static_cast<size_t>(std::countr_zero(blocks));
    const size_t lane = kCodingLanes[nth], word = kCodingWords[nth];
    if (codes.joined_length[lane] >= kEscaped) [[unlikely]] {
      sink = out;
      write_escaped(residual, plane, lane, codes.tables[lane], tables, sink);
      out = sink;
      continue;
    }
    const Code token = token_of(codes, lane);
    out.put(token.bits, token.length);
    AIRPANE_UNROLL
    for (int group = kWords - 1; group >= 0; --group) {
      out.put(codes.words[group][word], static_cast<uint16_t>(codes.word_lengths[group][lane]));
    }
    out.put(tables.zero_runs(codes.runs[lane]));
  }
  sink = out;
}

// Visits only the busy blocks. Each one's token and levels fit a word.
HWY_INLINE void write_sparse(unsigned blocks, const PlaneCodes& codes, const CodeBook& tables, BitSink& out) {
  unsigned ones = blocks & ~codes.busy;
  for (unsigned busy = blocks & codes.busy; busy != 0; busy &= busy - 1) {
    const auto nth = static_cast<size_t>(std::countr_zero(busy));
    const size_t lane = kCodingLanes[nth];
    const unsigned before = ones & (busy ^ (busy - 1));
    ones ^= before;
    const auto run = static_cast<unsigned>(std::popcount(before));
    out.add((1u << run) - 1, run);
    const Code token = token_of(codes, lane);
    const BitString zeros = tables.zero_runs(codes.runs[lane]);
    const unsigned length = static_cast<uint16_t>(codes.joined_length[lane]);
    const bool fits = run + token.length + length + static_cast<unsigned>(zeros.length) <= BitSink::kRoom;
    if (!fits) [[unlikely]]
      out.flush();
    out.add(token.bits, token.length);
    out.add(codes.joined[kCodingWords[nth]], length);
    if (!fits) [[unlikely]]
      out.flush();
    out.put(zeros);
  }
  const auto run = static_cast<unsigned>(std::popcount(ones));
  out.put((1u << run) - 1, run);
}

// coded_block_pattern -> a mask of blocks in coding order
constexpr unsigned blocks_in(int pattern) {
  return static_cast<unsigned>((pattern | pattern << 3 | pattern << 6 | pattern << 9) & 0x1111) * 15;
}

HWY_NOINLINE void write_planes(const Residual& residual, unsigned blocks, const PlaneCodes (&planes)[kPlanes],
                               const CodeBook& tables, BitSink& sink) {
  BitSink out = sink;
  AIRPANE_UNROLL
  for (int plane = 0; plane < kPlanes; ++plane) {
    const PlaneCodes& codes = planes[plane];
    if (residual.separate_dc) {
      write_block({residual.dc[plane], 1, residual.dc_nonzero[plane], codes.dc_above_one, false},
                  codes.tables[0], tables, out);
    }
    if (codes.sparse) {
      write_sparse(blocks, codes, tables, out);
      continue;
    }
    static constexpr std::array kWriters{write_dense<1>, write_dense<2>, write_dense<3>, write_dense<4>};
    sink = out;
    kWriters[static_cast<size_t>(codes.groups - 1)](residual, plane, blocks, codes, tables, sink);
    out = sink;
  }
  sink = out;
}

HWY_INLINE unsigned above_one(const int16_t* levels) {
  const Full128<int16_t> d;
  const auto above = [&](int first) HWY_ATTR { return Gt(Abs(Load(d, levels + first)), Set(d, 1)); };
  return bits_of(above(0), above(8));
}

// All the vector work comes first, so that the writer's branches find their inputs ready.
void write_residual(const Residual& residual, int pattern, const EdgeCounts* left, EdgeCounts& right,
                    BitSink& out) {
  static const CodeBook& tables = code_book();
  PlaneCodes planes[kPlanes];
  AIRPANE_UNROLL
  for (int plane = 0; plane < kPlanes; ++plane) {
    PlaneCodes& codes = planes[plane];
    count_levels(residual.nonzero[plane], left != nullptr ? left->at[plane] : nullptr, codes);
    std::memcpy(right.at[plane], codes.counts + kRightLane, sizeof right.at[plane]);
    if (residual.separate_dc) {
      codes.dc_above_one = above_one(residual.dc[plane]);
      __builtin_prefetch(tables.runs + residual.dc_nonzero[plane]);
    }
    codes.sparse = true;
  }
  const unsigned blocks = blocks_in(pattern);
  for (int plane = 0; plane < kPlanes; ++plane) {
    if ((planes[plane].busy & blocks) != 0) prepare_blocks(residual, plane, planes[plane]);
  }
  write_planes(residual, blocks, planes, tables, out);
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
