// Holds each vector kernel to the plain one, on every target that this CPU has.
#include "common/codec/encoder/kernels.h"

#include <gtest/gtest.h>

#include <cstring>
#include <functional>

#include "common/base/random.h"
#include "tests/common/codec/pictures/test_pictures.h"

namespace airpane::codec {
namespace {

template <typename Value>
bool same_bytes(const Value& a, const Value& b) {
  return std::memcmp(static_cast<const void*>(&a), static_cast<const void*>(&b), sizeof a) == 0;
}

void expect_same(const Residual& a, const Residual& b) {
  ASSERT_EQ(a.separate_dc, b.separate_dc);
  EXPECT_TRUE(same_bytes(a.levels, b.levels));
  EXPECT_TRUE(same_bytes(a.nonzero, b.nonzero));
  if (!a.separate_dc) return;
  EXPECT_TRUE(same_bytes(a.dc, b.dc));
  EXPECT_TRUE(same_bytes(a.dc_nonzero, b.dc_nonzero));
}

class EncoderKernel : public testing::TestWithParam<SimdTarget> {
 protected:
  static constexpr int kMbs = 240;

  struct Case {
    const Pixel* pixels;
    ptrdiff_t stride;
    MbBlocks source, other;
    const EdgeSamples* left;
    Qp qp;
  };

  // The stride is odd, so rows have every alignment.
  void for_each_case(const std::function<void(const Case&)>& check) {
    for (const test::Content content : test::kEveryContent) {
      const Image picture = test::make_picture(content, {kMbs * kMbSize + 1, kMbSize}, 5);
      for (int mb = 1; mb < kMbs && !HasFailure(); ++mb) {
        SCOPED_TRACE(testing::Message() << "content " << static_cast<int>(content) << ", MB " << mb);
        Case sample{.pixels = picture.view().pixels + mb * kMbSize, .stride = picture.view().stride};
        plain_.load_pixels(sample.pixels, sample.stride, sample.source);
        plain_.load_pixels(sample.pixels - kMbSize, sample.stride, sample.other);
        const EdgeSamples edge = right_edge(sample.other);
        sample.left = mb % 5 == 0 ? nullptr : &edge;
        sample.qp = Qp{1 + mb % kCoarsestQp.value};
        check(sample);
      }
    }
  }

  void expect_same_bits(const Residual& residual) {
    EdgeCounts left;
    const int most = random_.chance(0.5) ? 1 : kBlockPositions;
    for (auto& plane : left.at) {
      for (uint8_t& count : plane) count = static_cast<uint8_t>(random_.between(0, most));
    }
    const bool has_left = random_.chance(0.8);
    const int pattern = residual.separate_dc && residual.pattern() != 0 ? kWholePattern : residual.pattern();
    const auto lead = static_cast<unsigned>(random_.between(0, 7));
    const auto written = [&](const EncoderKernels& kernels) {
      Bytes bytes(4096);
      BitSink out(bytes.data());
      EdgeCounts right;
      out.put(0, lead);
      kernels.write_residual(residual, pattern, has_left ? &left : nullptr, right, out);
      out.put(1, 1);
      out.align();
      bytes.resize(static_cast<size_t>(out.bits_since(bytes.data()) / 8));
      for (const auto& plane : right.at) bytes.insert(bytes.end(), plane, plane + 4);
      return bytes;
    };
    EXPECT_EQ(written(fast_), written(plain_));
  }

  void expect_same_reconstruction(const Residual& residual, const Quantiser& quantiser,
                                  const MbBlocks& prediction) const {
    MbBlocks expected = prediction, actual = prediction;
    plain_.reconstruct(residual, quantiser, expected);
    fast_.reconstruct(residual, quantiser, actual);
    EXPECT_TRUE(same_bytes(actual, expected));
  }

  const EncoderKernels plain_ = plain_encoder_kernels();
  const EncoderKernels fast_ = encoder_kernels(GetParam());
  Random random_{3};
};

TEST_P(EncoderKernel, HashesAsPlain) {
  for_each_case([&](const Case& sample) {
    std::array<uint64_t, 2> expected{}, actual{};
    plain_.hash(sample.pixels - kMbSize, sample.stride, 2, expected.data());
    fast_.hash(sample.pixels - kMbSize, sample.stride, 2, actual.data());
    EXPECT_EQ(actual, expected);
  });
}

TEST_P(EncoderKernel, MovesSamplesAsPlain) {
  for_each_case([&](const Case& sample) {
    MbBlocks blocks;
    fast_.load_pixels(sample.pixels, sample.stride, blocks);
    EXPECT_TRUE(same_bytes(blocks, sample.source));
    MbSamples expected, actual;
    plain_.store_samples(sample.other, expected);
    fast_.store_samples(sample.other, actual);
    EXPECT_TRUE(same_bytes(actual, expected));
    fast_.load_samples(expected, blocks);
    EXPECT_TRUE(same_bytes(blocks, sample.other));
  });
}

TEST_P(EncoderKernel, CodesLossyIntraAsPlain) {
  for_each_case([&](const Case& sample) {
    const Quantiser& quantiser = intra_quantiser(sample.qp);
    Residual expected, actual;
    EdgeSamples expected_edge, actual_edge;
    EXPECT_EQ(fast_.code_intra16x16(sample.source, sample.left, quantiser, actual, actual_edge),
              plain_.code_intra16x16(sample.source, sample.left, quantiser, expected, expected_edge));
    expect_same(actual, expected);
    EXPECT_TRUE(same_bytes(actual_edge, expected_edge));
    expect_same_bits(expected);
    expect_same_reconstruction(expected, quantiser, sample.other);
  });
}

TEST_P(EncoderKernel, CodesLosslessIntraAsPlain) {
  for_each_case([&](const Case& sample) {
    Residual expected, actual;
    BlockModes expected_modes, actual_modes;
    plain_.code_lossless_intra(sample.source, sample.left, expected, expected_modes);
    fast_.code_lossless_intra(sample.source, sample.left, actual, actual_modes);
    expect_same(actual, expected);
    EXPECT_TRUE(same_bytes(actual_modes, expected_modes));
    expect_same_bits(expected);
  });
}

TEST_P(EncoderKernel, CodesInterAsPlain) {
  for_each_case([&](const Case& sample) {
    const Quantiser& quantiser = inter_quantiser(sample.qp);
    Residual expected, actual;
    plain_.code_inter(sample.source, sample.other, quantiser, expected);
    fast_.code_inter(sample.source, sample.other, quantiser, actual);
    expect_same(actual, expected);
    expect_same_bits(expected);
    expect_same_reconstruction(expected, quantiser, sample.other);

    plain_.code_lossless_inter(sample.source, sample.other, expected);
    fast_.code_lossless_inter(sample.source, sample.other, actual);
    expect_same(actual, expected);
    expect_same_bits(expected);
  });
}

std::vector<SimdTarget> vector_targets() {
  std::vector<SimdTarget> targets = supported_simd_targets();
  std::erase(targets, SimdTarget::kPlain);
  return targets;
}

GTEST_ALLOW_UNINSTANTIATED_PARAMETERIZED_TEST(EncoderKernel);
INSTANTIATE_TEST_SUITE_P(EveryTarget, EncoderKernel, testing::ValuesIn(vector_targets()),
                         [](const auto& target) { return std::string(name_of(target.param)); });

}  // namespace
}  // namespace airpane::codec
