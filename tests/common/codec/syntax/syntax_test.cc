#include <gtest/gtest.h>

#include <cstdlib>

#include "common/base/errors.h"
#include "common/codec/syntax/parameter_sets.h"
#include "common/codec/syntax/simd.h"
#include "common/codec/syntax/slice_header.h"
#include "common/codec/syntax/tables.h"

namespace airpane::codec {
namespace {

Bytes slice_with(const SliceHeader& header) {
  Bytes slice = {nal_header(header.kind)};
  BitWriter out(slice);
  out.put(slice_header_bits(header));
  out.put(0x5a5, 11);
  return slice;
}

TEST(ParameterSets, GiveBackTheFormat) {
  for (const Size size : {Size{1, 1}, Size{1920, 1080}, Size{1366, 767}, Size{4320, 7680}}) {
    for (const bool motion : {false, true}) {
      const StreamFormat format{size, motion};
      EXPECT_EQ(parse_sequence_parameter_set(sequence_parameter_set(format)), format);
    }
  }
}

TEST(ParameterSets, ForeignOrOversizedOnesAreRefused) {
  Bytes other_profile = sequence_parameter_set({{640, 480}});
  other_profile[1] = 100;
  EXPECT_FALSE(parse_sequence_parameter_set(other_profile));
  EXPECT_FALSE(parse_sequence_parameter_set(sequence_parameter_set({{7680, 7680}})));
  EXPECT_FALSE(parse_sequence_parameter_set({}));
}

TEST(SliceHeader, IsReadBackAndRenumberedInPlace) {
  for (const SliceKind kind : {SliceKind::kIdr, SliceKind::kIntra, SliceKind::kPredicted}) {
    for (const int first_mb : {0, 119, MbGrid::of(kLargestPicture).count() - 1}) {
      for (const Qp qp : {kLosslessQp, kPictureQp, kCoarsestQp}) {
        Bytes slice = slice_with({kind, first_mb, qp});
        ASSERT_EQ(parse_slice_header(slice), (SliceHeader{kind, first_mb, qp}));
        renumber_slice(slice, 29);
        EXPECT_EQ(slice, slice_with({kind, first_mb, qp, kind == SliceKind::kIdr ? 1 : 13}));
      }
    }
  }
}

TEST(SliceHeader, OneThatIsCutShortOrOutOfRangeIsRefused) {
  const Bytes slice = slice_with({SliceKind::kPredicted, 5000, Qp{3}});
  for (size_t size = 0; size < 6; ++size) EXPECT_FALSE(parse_slice_header(ByteView(slice).first(size)));
  EXPECT_FALSE(parse_slice_header(slice_with({SliceKind::kIntra, 0, Qp{58}})));
  EXPECT_FALSE(parse_slice_header(slice_with({SliceKind::kIntra, 0, Qp{-1}})));
}

TEST(Quantiser, DeltaTakesTheShortWayRound) {
  EXPECT_EQ(qp_delta(Qp{20}, Qp{23}), 3);
  EXPECT_EQ(qp_delta(kCoarsestQp, kLosslessQp), 1);
  EXPECT_EQ(qp_delta(kLosslessQp, Qp{29}), -29);
  EXPECT_EQ(qp_delta(kLosslessQp, Qp{28}), 28);
}

TEST(Simd, TheEnvironmentCapsTheTarget) {
  setenv("AIRPANE_SIMD", "plain", 1);
  EXPECT_EQ(best_simd_target(), SimdTarget::kPlain);
  setenv("AIRPANE_SIMD", "mmx", 1);
  EXPECT_THROW(best_simd_target(), UsageError);
  unsetenv("AIRPANE_SIMD");
  EXPECT_EQ(best_simd_target(), supported_simd_targets().back());
}

}  // namespace
}  // namespace airpane::codec
