// Each 128-bit part of a vector holds one block. Two vectors take the even and the odd blocks of a
// group, so that packing them side by side gives whole rows with no move between parts.
#include "common/codec/decoder/kernels.h"
#include "common/codec/decoder/level_shuffles.h"
#include "common/codec/syntax/dispatch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/codec/decoder/residual_simd.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#if AIRPANE_VECTOR_TARGET
HWY_BEFORE_NAMESPACE();
namespace airpane::codec::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Shorts = hn::ScalableTag<int16_t>;
using Ints = hn::ScalableTag<int32_t>;
using BlockShorts = hn::Full128<int16_t>;
using BlockInts = hn::Full128<int32_t>;
using ShortVector = hn::Vec<Shorts>;
constexpr int kParts = static_cast<int>(hn::MaxLanes(Shorts())) / 8;
constexpr int kGroup = 2 * kParts;

template <typename V>
struct Two {
  V first, second;
};
template <typename V>
struct Four {
  V v0, v1, v2, v3;
};

// Joins part(block), part(block + 2), and so on.
template <typename D, typename Part>
HWY_INLINE hn::Vec<D> gather(D d, int block, const Part& part) {
  constexpr int kBytes = hn::MaxLanes(D()) * sizeof(hn::TFromD<D>);
  if constexpr (kBytes == 16) {
    return part(block);
  } else {
    const hn::Half<D> half;
    return hn::Combine(d, gather(half, block + kBytes / 16, part), gather(half, block, part));
  }
}

HWY_INLINE hn::Vec<BlockShorts> load_block(const void* from) {
  return hn::LoadU(BlockShorts(), static_cast<const int16_t*>(from));
}

template <typename V>
HWY_INLINE V shuffle(V lanes, const LaneShuffle& order) {
  const hn::DFromV<V> d;
  const hn::Repartition<uint8_t, decltype(d)> bytes;
  return hn::TableLookupBytesOr0(lanes, hn::BitCast(d, hn::LoadDup128(bytes, order.bytes)));
}

template <typename V>
HWY_INLINE V signed_levels(V listed) {
  const hn::DFromV<V> d;
  const V negative = hn::ShiftRight<15>(hn::ShiftLeft<15>(listed));
  const auto magnitude = hn::ShiftRight<1>(hn::BitCast(hn::RebindToUnsigned<decltype(d)>(), listed));
  return hn::Xor(hn::BitCast(d, magnitude), negative) - negative;
}

// The first and last eight levels of each block, in the order that `unscan` gives.
template <typename D>
HWY_INLINE Two<hn::Vec<D>> place_levels(D d, const CodedPlane& coded, int block, const Unscan& unscan) {
  const auto high = gather(d, block, [&](int at) HWY_ATTR {
    return hn::TableLookupBytesOr0(load_block(coded.levels[at]),
                                   load_block(&kSpreads.shuffle[coded.zeros[at] & 0xff]));
  });
  const auto low = gather(d, block, [&](int at) HWY_ATTR {
    const uint16_t* rest = coded.levels[at] + kSpreads.levels_taken[coded.zeros[at] & 0xff];
    return hn::TableLookupBytesOr0(load_block(rest), load_block(&kSpreads.shuffle[coded.zeros[at] >> 8]));
  });
  return {signed_levels(hn::Or(shuffle(high, unscan[0][0]), shuffle(low, unscan[0][1]))),
          signed_levels(hn::Or(shuffle(high, unscan[1][0]), shuffle(low, unscan[1][1])))};
}

// Interleaves units of type Unit within each part.
template <typename Unit, typename V>
HWY_INLINE Two<V> interleave(V a, V b) {
  const hn::DFromV<V> d;
  const hn::Repartition<Unit, decltype(d)> units;
  return {hn::BitCast(d, hn::InterleaveLower(units, hn::BitCast(units, a), hn::BitCast(units, b))),
          hn::BitCast(d, hn::InterleaveUpper(units, hn::BitCast(units, a), hn::BitCast(units, b)))};
}

template <typename V>
HWY_INLINE auto multiply_wide(V levels, V scale) {
  const hn::RepartitionToWide<hn::DFromV<V>> wide;
  const auto [first, second] = interleave<int16_t>(levels * scale, hn::MulHigh(levels, scale));
  return Two<hn::Vec<decltype(wide)>>{hn::BitCast(wide, first), hn::BitCast(wide, second)};
}

template <typename V>
HWY_INLINE Four<V> transpose(Four<V> in) {
  const auto top = interleave<int32_t>(in.v0, in.v1);
  const auto bottom = interleave<int32_t>(in.v2, in.v3);
  const auto left = interleave<int64_t>(top.first, bottom.first);
  const auto right = interleave<int64_t>(top.second, bottom.second);
  return {left.first, left.second, right.first, right.second};
}

template <int kHalving, typename V>
HWY_INLINE Four<V> inverse_pass(Four<V> in) {
  const V sum = in.v0 + in.v2;
  const V difference = in.v0 - in.v2;
  const V outer = in.v1 + (kHalving != 0 ? hn::ShiftRight<1>(in.v3) : in.v3);
  const V inner = (kHalving != 0 ? hn::ShiftRight<1>(in.v1) : in.v1) - in.v3;
  return {sum + outer, difference + inner, difference - inner, sum - outer};
}

// Both passes, from dequantised columns to rows. `offset` is added to every result.
template <int kHalving, typename V, typename Wide>
HWY_INLINE Four<Wide> inverse_passes(Two<V> levels, Two<V> scale, Wide offset) {
  const auto left = multiply_wide(levels.first, scale.first);
  const auto right = multiply_wide(levels.second, scale.second);
  auto rows =
      transpose(inverse_pass<kHalving>(Four<Wide>{left.first, left.second, right.first, right.second}));
  rows.v0 = rows.v0 + offset;
  return inverse_pass<kHalving>(rows);
}

// What each block adds to all its results before the last shift: its DC coefficient, and the rounding.
struct alignas(64) Offsets {
  int32_t of_block[kBlocksPerPlane];
};

HWY_INLINE void find_offsets(const CodedPlane& coded, const Dequantiser& dequantiser, Offsets& offsets) {
  const BlockInts d;
  const auto rounding = hn::Set(d, 32);
  if (!coded.has_dc) {
    for (int block = 0; block < kBlocksPerPlane; block += 4) hn::Store(rounding, d, offsets.of_block + block);
    return;
  }
  const auto scale = hn::Set(BlockShorts(), dequantiser.scale[0]);
  const auto rows = inverse_passes<0>(place_levels(BlockShorts(), coded, kDcBlock, kUnscanToColumns),
                                      {scale, scale}, hn::Set(d, 2));
  hn::Store(hn::ShiftRight<2>(rows.v0) + rounding, d, offsets.of_block);
  hn::Store(hn::ShiftRight<2>(rows.v1) + rounding, d, offsets.of_block + 4);
  hn::Store(hn::ShiftRight<2>(rows.v2) + rounding, d, offsets.of_block + 8);
  hn::Store(hn::ShiftRight<2>(rows.v3) + rounding, d, offsets.of_block + 12);
}

HWY_INLINE ShortVector pack_rows(hn::Vec<Ints> even, hn::Vec<Ints> odd) {
  return hn::ReorderDemote2To(Shorts(), hn::ShiftRight<6>(even), hn::ShiftRight<6>(odd));
}

// A group of eight blocks spans two rows of blocks.
template <typename D>
HWY_INLINE hn::Vec<D> load_group_row(D d, const Sample* at) {
  if constexpr (hn::MaxLanes(D()) <= kMbSize) {
    return hn::Load(d, at);
  } else {
    return hn::Combine(d, hn::Load(hn::Half<D>(), at + 4 * kMbSize), hn::Load(hn::Half<D>(), at));
  }
}

template <bool kAdd, typename D>
HWY_INLINE void put_group_row(D d, hn::Vec<D> row, Sample* at) {
  if constexpr (kAdd) {
    row = hn::Min(hn::Max(hn::SaturatedAdd(row, load_group_row(d, at)), hn::Zero(d)), hn::Set(d, kMaxSample));
  }
  if constexpr (hn::MaxLanes(D()) <= kMbSize) {
    hn::Store(row, d, at);
  } else {
    const hn::Half<D> half;
    hn::Store(hn::LowerHalf(half, row), half, at);
    hn::Store(hn::UpperHalf(half, row), half, at + 4 * kMbSize);
  }
}

template <bool kAdd>
HWY_INLINE void put_group(Four<ShortVector> rows, int block, MbPlane& out) {
  Sample* at = out.row(block & ~3) + (block & 3) * 4;
  put_group_row<kAdd>(Shorts(), rows.v0, at);
  put_group_row<kAdd>(Shorts(), rows.v1, at + kMbSize);
  put_group_row<kAdd>(Shorts(), rows.v2, at + 2 * kMbSize);
  put_group_row<kAdd>(Shorts(), rows.v3, at + 3 * kMbSize);
}

HWY_INLINE hn::Vec<Ints> gather_offsets(const Offsets& offsets, int block) {
  return gather(Ints(), block, [&](int at) HWY_ATTR { return hn::Set(BlockInts(), offsets.of_block[at]); });
}

HWY_INLINE Four<hn::Vec<Ints>> transform_blocks(const CodedPlane& coded, int block, Two<ShortVector> scale,
                                                const Offsets& offsets) {
  return inverse_passes<1>(place_levels(Shorts(), coded, block, kUnscanToColumns), scale,
                           gather_offsets(offsets, block));
}

template <bool kAdd>
void transform(const CodedPlane& coded, const Dequantiser& dequantiser, MbPlane& out) {
  Offsets offsets;
  find_offsets(coded, dequantiser, offsets);
  if (!coded.has_blocks) {
    for (int block = 0; block < kBlocksPerPlane; block += kGroup) {
      const ShortVector row = pack_rows(gather_offsets(offsets, block), gather_offsets(offsets, block + 1));
      put_group<kAdd>({row, row, row, row}, block, out);
    }
    return;
  }
  const Two<ShortVector> scale{hn::LoadDup128(Shorts(), dequantiser.scale),
                               hn::LoadDup128(Shorts(), dequantiser.scale + 8)};
  for (int block = 0; block < kBlocksPerPlane; block += kGroup) {
    const auto even = transform_blocks(coded, block, scale, offsets);
    const auto odd = transform_blocks(coded, block + 1, scale, offsets);
    put_group<kAdd>({pack_rows(even.v0, odd.v0), pack_rows(even.v1, odd.v1), pack_rows(even.v2, odd.v2),
                     pack_rows(even.v3, odd.v3)},
                    block, out);
  }
}

// A block's row is 64 bits, so shifts of that width move samples along it.
HWY_INLINE ShortVector sum_across(ShortVector row, ShortVector chosen) {
  const Shorts d;
  const hn::Repartition<uint64_t, Shorts> rows;
  row = row + hn::And(chosen, hn::BitCast(d, hn::ShiftLeft<16>(hn::BitCast(rows, row))));
  return row + hn::And(chosen, hn::BitCast(d, hn::ShiftLeft<32>(hn::BitCast(rows, row))));
}

// Each sample's lane gets its block's mode.
HWY_INLINE ShortVector spread_modes(const Intra4x4Modes& modes, int block) {
  alignas(64) static constexpr int16_t kBlockOfLane[32] = {0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3,
                                                           4, 4, 4, 4, 5, 5, 5, 5, 6, 6, 6, 6, 7, 7, 7, 7};
  const Shorts d;
  const auto all = hn::LoadDup128(hn::ScalableTag<uint8_t>(), reinterpret_cast<const uint8_t*>(modes.data()));
  const auto index = hn::Load(d, kBlockOfLane) + hn::Set(d, static_cast<int16_t>(INT16_MIN + block));
  return hn::TableLookupBytesOr0(hn::BitCast(d, all), index);
}

void bypass(const CodedPlane& coded, const Intra4x4Modes& modes, MbPlane& residual) {
  const Shorts d;
  for (int block = 0; block < kBlocksPerPlane; block += kGroup) {
    const auto even = place_levels(d, coded, block, kUnscanToRows);
    const auto odd = place_levels(d, coded, block + 1, kUnscanToRows);
    const auto top = interleave<int64_t>(even.first, odd.first);
    const auto bottom = interleave<int64_t>(even.second, odd.second);
    const ShortVector mode = spread_modes(modes, block);
    const auto down = hn::VecFromMask(d, mode == hn::Set(d, static_cast<int16_t>(Intra4x4Mode::kVertical)));
    const auto across =
        hn::VecFromMask(d, mode == hn::Set(d, static_cast<int16_t>(Intra4x4Mode::kHorizontal)));
    const ShortVector row0 = sum_across(top.first, across);
    const ShortVector row1 = sum_across(top.second, across) + hn::And(down, row0);
    const ShortVector row2 = sum_across(bottom.first, across) + hn::And(down, row1);
    const ShortVector row3 = sum_across(bottom.second, across) + hn::And(down, row2);
    put_group<false>({row0, row1, row2, row3}, block, residual);
  }
}

void use_residual_vectors(DecoderKernels& kernels) {
  kernels.add_transformed = transform<true>;
  kernels.inverse_transform = transform<false>;
  kernels.bypass = bypass;
}

}  // namespace
}  // namespace airpane::codec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#if HWY_ONCE
namespace airpane::codec {

void use_residual_kernels(SimdTarget target, DecoderKernels& kernels) {
  AIRPANE_CALL_FOR_TARGET(target, use_residual_vectors, kernels);
}

}  // namespace airpane::codec
#endif
