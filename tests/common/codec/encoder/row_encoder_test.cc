#include "common/codec/encoder/row_encoder.h"

#include <gtest/gtest.h>

#include "common/codec/encoder/mb_reader.h"
#include "tests/common/codec/pictures/test_pictures.h"

namespace airpane::codec {
namespace {

std::vector<MbRange> slices_of(RowEncoder& encoder) {
  std::vector<MbRange> ranges;
  encoder.close_slice();
  encoder.take_slices([&](const Slice& slice) { ranges.push_back(slice.mbs); });
  return ranges;
}

TEST(RowEncoder, OnlyPSlicesSpanAGap) {
  const Image picture({80, 32});
  for (const SliceKind kind : {SliceKind::kIdr, SliceKind::kIntra, SliceKind::kPredicted}) {
    RowEncoder encoder(picture.size());
    encoder.use_slices(kind);
    for (const MbPosition at : {MbPosition{1, 0}, {2, 0}, {4, 0}, {0, 1}})
      encoder.code_intra(picture.view(), at, Qp{20});
    const std::vector<MbRange> spanning{{1, 4}, {5, 1}}, broken{{1, 2}, {4, 1}, {5, 1}};
    EXPECT_EQ(slices_of(encoder), kind == SliceKind::kPredicted ? spanning : broken);
  }
}

TEST(RowEncoder, NoiseCostsNoMoreThanPcmAndIsThenExact) {
  const Image picture = test::make_picture(test::Content::kNoise, {16, 16}, 1);
  RowEncoder encoder(picture.size());
  EXPECT_TRUE(encoder.code_intra(picture.view(), {}, Qp{1}).exact);
  EXPECT_LE(encoder.written(), DataSize::bits(kPcmBits + 64));
}

TEST(RowEncoder, FlatLosslessMbsTakeAByte) {
  const Image picture({16 * 101, 16});
  RowEncoder encoder(picture.size());
  encoder.code_intra(picture.view(), {}, kLosslessQp);
  const DataSize first = encoder.written();
  for (int column = 1; column <= 100; ++column) encoder.code_intra(picture.view(), {column, 0}, kLosslessQp);
  EXPECT_LE(encoder.written() - first, DataSize::bytes(100));
}

TEST(RowEncoder, AStillInterMbIsSkippedUnlessItsResidualPays) {
  const Image picture = test::make_picture(test::Content::kPhoto, {16, 16}, 1);
  const auto code_with_luma_error = [&](int error) {
    MbSamples prediction, decoded;
    MbReader().read_samples(picture.view(), {}, prediction);
    for (int i = 0; i < 16; ++i) prediction.planes[0].row(i / 4)[i % 4] += static_cast<Sample>(error);
    RowEncoder encoder(picture.size());
    encoder.use_slices(SliceKind::kPredicted);
    const MbOutcome outcome = encoder.code_inter(picture.view(), {}, {{}, &prediction, Qp{28}}, &decoded);
    EXPECT_EQ(slices_of(encoder).empty(), outcome.skipped);
    EXPECT_EQ(decoded == prediction, outcome.skipped);
    return outcome.skipped;
  };
  // At this quantiser, an error of 4 throughout a block is a level of 1.
  EXPECT_TRUE(code_with_luma_error(0));
  EXPECT_TRUE(code_with_luma_error(4));
  EXPECT_FALSE(code_with_luma_error(8));
}

}  // namespace
}  // namespace airpane::codec
