// The largest residuals must fit our 16-bit lanes, and the standard's limits on a decoder's values.
#include <gtest/gtest.h>

#include <algorithm>

#include "common/base/random.h"
#include "common/codec/encoder/kernels.h"

namespace airpane::codec {
namespace {

// Each lane's block has the signs of one basis function, or else random ones.
void fill_with_extremes(MbBlocks& source, MbBlocks& prediction, bool scattered, Random& random) {
  constexpr unsigned kSigns[4] = {0b0000, 0b1100, 0b0110, 0b1010};
  for (int plane = 0; plane < kPlanes; ++plane) {
    for (int i = 0; i < kBlockPositions * kBlocks; ++i) {
      const int position = i / kBlocks, lane = i % kBlocks;
      const unsigned sign = kSigns[lane % 4] >> position % 4 ^ kSigns[lane / 4] >> position / 4;
      const bool low = scattered ? random.chance(0.5) : (sign + static_cast<unsigned>(plane)) % 2 == 1;
      source.at[plane][position][lane] = low ? 1 : kMaxSample;
      prediction.at[plane][position][lane] = low ? kMaxSample : 0;
    }
  }
}

// Over all the values of 8.5.12.
int largest_in_inverse_transform(const PlaneBlocks& levels, int lane, const PlaneQuantiser& quantiser) {
  int largest = 0;
  const auto seen = [&](int value) { return largest = std::max(largest, std::abs(value)), value; };
  int v[kBlockPositions];
  for (int scan = 0; scan < kBlockPositions; ++scan) {
    v[kZigzag[scan]] = seen(levels[scan][lane] * quantiser.scale[scale_class(kZigzag[scan])]);
  }
  const auto pass = [&](int& a, int& b, int& c, int& d) {
    const int e[4] = {seen(a + c), seen(a - c), seen((b >> 1) - d), seen(b + (d >> 1))};
    a = seen(e[0] + e[3]), b = seen(e[1] + e[2]), c = seen(e[1] - e[2]), d = seen(e[0] - e[3]);
  };
  for (int y = 0; y < 16; y += 4) pass(v[y], v[y + 1], v[y + 2], v[y + 3]);
  for (int x = 0; x < 4; ++x) pass(v[x], v[4 + x], v[8 + x], v[12 + x]);
  return largest;
}

// The plain kernels work in 32 bits, so a lane that wrapped would differ from them.
void check_extremes(const Quantiser& quantiser, bool scattered, Random& random) {
  MbBlocks source, prediction;
  fill_with_extremes(source, prediction, scattered, random);
  Residual expected, actual;
  plain_encoder_kernels().code_inter(source, prediction, quantiser, expected);
  for (const SimdTarget target : supported_simd_targets()) {
    encoder_kernels(target).code_inter(source, prediction, quantiser, actual);
    ASSERT_EQ(std::memcmp(actual.levels, expected.levels, sizeof actual.levels), 0) << name_of(target);
  }
  for (int block = 0; block < kPlanes * kBlocks; ++block) {
    const int plane = block / kBlocks;
    ASSERT_LT(largest_in_inverse_transform(expected.levels[plane], block % kBlocks, quantiser.planes[plane]),
              1 << (7 + kSampleBits));
  }
}

TEST(Range, ExtremeResidualsFitOurLanesAndTheStandard) {
  Random random(8);
  for (int qp = 1; qp <= kCoarsestQp.value; ++qp) {
    for (int round = 0; round < 10; ++round) {
      SCOPED_TRACE(qp);
      check_extremes(round % 2 == 0 ? intra_quantiser(Qp{qp}) : inter_quantiser(Qp{qp}), round >= 2, random);
    }
  }
}

}  // namespace
}  // namespace airpane::codec
