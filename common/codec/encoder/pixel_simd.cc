// Kernels that hash pixels, and move them between layouts.
#include "common/codec/syntax/dispatch.h"
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/codec/encoder/pixel_simd.cc"
#include <hwy/foreach_target.h>

#include "common/codec/encoder/hash_keys.h"
#include "common/codec/encoder/kernels.h"
#include "common/codec/encoder/lanes-inl.h"
#include "common/codec/inter/planes.h"

#if AIRPANE_VECTOR_TARGET
HWY_BEFORE_NAMESPACE();
namespace airpane::codec::HWY_NAMESPACE {
namespace {

void hash(const Pixel* pixels, ptrdiff_t stride, int count, uint64_t* hashes) {
  constexpr CappedTag<uint64_t, kHashLanes> d;
  constexpr Repartition<uint32_t, decltype(d)> d32;
  constexpr int kAhead = 6 * kMbSize;
  const HashKeys& keys = hash_keys();
  for (int mb = 0; mb < count; ++mb, pixels += kMbSize) {
    prefetch_rows(pixels + kAhead, stride);
    alignas(64) uint64_t sums[kHashLanes];
    for (size_t lane = 0; lane < kHashLanes; lane += Lanes(d)) {
      auto products = Zero(d), pairs = Zero(d);
      AIRPANE_UNROLL
      for (int y = 0; y < kMbSize; ++y) {
        const auto pair =
            And(BitCast(d, LoadU(d32, pixels + y * stride + 2 * lane)), Set(d, kPairColourBits));
        const auto keyed = Xor(pair, Load(d, keys.pairs[y] + lane));
        products = Add(products, MulEven(BitCast(d32, keyed), BitCast(d32, ShiftRight<32>(keyed))));
        pairs = Add(pairs, pair);
      }
      Store(Add(products, Shuffle01(pairs)), d, sums + lane);
    }
    hashes[mb] = fold_hash_lanes(sums, keys);
  }
}

HWY_INLINE void store_colours(V blue_green, V red_spare, int position, int lane, MbBlocks& samples) {
  const V low_byte = Set(kD, 255), middle_sample = Set(kD, kMidSample);
  const V blue = And(blue_green, low_byte);
  const V green = BitCast(kD, ShiftRight<8>(BitCast(kDu, blue_green)));
  const V co = Sub(And(red_spare, low_byte), blue);
  const V middle = Add(blue, ShiftRight<1>(co));
  const V cg = Sub(green, middle);
  Store(Add(middle, ShiftRight<1>(cg)), kD, samples.at[0][position] + lane);
  Store(Add(cg, middle_sample), kD, samples.at[1][position] + lane);
  Store(Add(co, middle_sample), kD, samples.at[2][position] + lane);
}

void load_pixels(const Pixel* pixels, ptrdiff_t stride, MbBlocks& samples) {
  constexpr int kAhead = 2 * kMbSize;
  prefetch_rows(pixels + kAhead, stride);
  for (int lane = 0; lane < kBlocks; lane += kLanes) {
    for (int y = 0; y < 4; ++y) {
      // 128 bits are one line of one block. Eight of them are transposed as 16-bit halves of pixels.
      V lines[2][4];
      AIRPANE_UNROLL
      for (int block = 0; block < 8; ++block) {
        const Pixel* line = pixels + (block % 4 * 4 + y) * stride + block / 4 * 8 + lane / 2;
        lines[block / 4][block % 4] = BitCast(kD, LoadU(kD32, line));
      }
      AIRPANE_UNROLL
      for (auto& column : lines) transpose4<uint16_t, uint32_t>(column[0], column[1], column[2], column[3]);
      AIRPANE_UNROLL
      for (int x = 0; x < 4; ++x) {
        store_colours(zip_lower<uint64_t>(lines[0][x], lines[1][x]),
                      zip_upper<uint64_t>(lines[0][x], lines[1][x]), 4 * y + x, lane, samples);
      }
    }
  }
}

// Transposes each 4x4 square of 16-bit lanes.
HWY_INLINE void transpose_squares(V (&v)[4]) {
  V a = v[0], b = v[1], c = v[2], d = v[3];
  transpose4<uint16_t, uint32_t>(a, b, c, d);
  v[0] = zip_lower<uint64_t>(a, c);
  v[1] = zip_upper<uint64_t>(a, c);
  v[2] = zip_lower<uint64_t>(b, d);
  v[3] = zip_upper<uint64_t>(b, d);
}

constexpr uint64_t kColumnOrder[4] = {0, 2, 1, 3};

// A row's four groups of four samples, in the order of the lanes' columns.
template <class D>
HWY_INLINE V load_row(D d, const Sample* row, int lane) {
  if constexpr (MaxLanes(D()) == kBlocks) {
    const Repartition<uint64_t, D> d64;
    return BitCast(d, TableLookupLanes(BitCast(d64, Load(d, row)), SetTableIndices(d64, kColumnOrder)));
  } else {
    return Combine(d, Load(Half<D>(), row + 8 + lane / 2), Load(Half<D>(), row + lane / 2));
  }
}

template <class D>
HWY_INLINE void store_row(D d, Vec<D> values, Sample* row, int lane) {
  if constexpr (MaxLanes(D()) == kBlocks) {
    const Repartition<uint64_t, D> d64;
    Store(BitCast(d, TableLookupLanes(BitCast(d64, values), SetTableIndices(d64, kColumnOrder))), d, row);
  } else {
    Store(LowerHalf(values), Half<D>(), row + lane / 2);
    Store(UpperHalf(Half<D>(), values), Half<D>(), row + 8 + lane / 2);
  }
}

void load_samples(const MbSamples& rows, MbBlocks& samples) {
  for (int line = 0; line < 4 * kPlanes; ++line) {
    const int plane = line / 4, y = line % 4;
    for (int lane = 0; lane < kBlocks; lane += kLanes) {
      V v[4];
      AIRPANE_UNROLL
      for (int row = 0; row < 4; ++row) v[row] = load_row(kD, rows.planes[plane].row(4 * row + y), lane);
      transpose_squares(v);
      AIRPANE_UNROLL
      for (int x = 0; x < 4; ++x) Store(v[x], kD, samples.at[plane][4 * y + x] + lane);
    }
  }
}

void store_samples(const MbBlocks& samples, MbSamples& rows) {
  for (int line = 0; line < 4 * kPlanes; ++line) {
    const int plane = line / 4, y = line % 4;
    for (int lane = 0; lane < kBlocks; lane += kLanes) {
      V v[4];
      AIRPANE_UNROLL
      for (int x = 0; x < 4; ++x) v[x] = Load(kD, samples.at[plane][4 * y + x] + lane);
      transpose_squares(v);
      AIRPANE_UNROLL
      for (int row = 0; row < 4; ++row) store_row(kD, v[row], rows.planes[plane].row(4 * row + y), lane);
    }
  }
}

void use_vectors(EncoderKernels& kernels) {
  kernels.hash = hash;
  kernels.load_pixels = load_pixels;
  kernels.load_samples = load_samples;
  kernels.store_samples = store_samples;
}

}  // namespace
}  // namespace airpane::codec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#if HWY_ONCE
void airpane::codec::use_vector_pixel_kernels(SimdTarget target, [[maybe_unused]] EncoderKernels& kernels) {
  AIRPANE_CALL_FOR_TARGET(target, use_vectors, kernels);
}
#endif
