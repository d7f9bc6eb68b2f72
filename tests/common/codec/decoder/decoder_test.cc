#include "common/codec/decoder/decoder.h"

#include <gtest/gtest.h>

#include <functional>

#include "common/codec/inter/motion_compensation.h"
#include "common/codec/stream/filler_slices.h"
#include "common/codec/syntax/parameter_sets.h"
#include "common/codec/syntax/slice_header.h"
#include "tests/common/codec/random_stream/plain_cavlc.h"
#include "tests/common/codec/random_stream/random_stream.h"

namespace airpane::codec {
namespace {

constexpr StreamFormat kFourByThree{{60, 40}, true};

Bytes slice_of(const SliceHeader& header, const std::function<void(BitWriter&)>& put_mbs) {
  Bytes slice = {nal_header(header.kind)};
  BitWriter out(slice);
  out.put(slice_header_bits(header));
  put_mbs(out);
  out.finish();
  return slice;
}

// MBs with no residual, which show as white.
Bytes flat_slice(SliceKind kind, MbRange mbs, Qp qp = {20},
                 int type = intra16x16_mb_type(Intra16x16Mode::kDc, false)) {
  return slice_of({kind, mbs.first, qp}, [&](BitWriter& out) {
    for (int mb = 0; mb < mbs.count; ++mb) {
      out.put_unsigned(type);
      out.put(0b1111, 4);
    }
  });
}

Bytes copying_slice(int mb, MotionVector vector) {
  return slice_of({SliceKind::kPredicted, mb, Qp{40}}, [&](BitWriter& out) {
    for (const int value : {0, kMbTypeInter16x16, vector.x, vector.y, 0}) out.put_signed(value);
  });
}

Bytes skipped_slice(MbRange mbs) {
  Bytes slice;
  GapFiller(kFourByThree, {}).fill(mbs, false, [&](ByteView made) {
    slice.assign(made.begin(), made.end());
  });
  return slice;
}

bool accepts(Decoder& decoder, const std::vector<Bytes>& batch) {
  std::vector<Slice> slices;
  slices.reserve(batch.size());
  for (const Bytes& bytes : batch) slices.push_back({.bytes = bytes});
  return decoder.decode(slices);
}

bool accepts_first(const std::vector<Bytes>& batch) {
  Decoder decoder(kFourByThree, 2);
  return accepts(decoder, batch);
}

bool accepts_later(const Bytes& slice, StreamFormat format = kFourByThree) {
  Decoder decoder(format, 1);
  decoder.finish_picture();
  return accepts(decoder, {slice});
}

TEST(Decoder, ReportsWrittenAreasMergedAndCropped) {
  Decoder decoder(kFourByThree, 1);
  const auto idr = [](int first, int count) { return flat_slice(SliceKind::kIdr, {first, count}); };
  ASSERT_TRUE(accepts(decoder, {idr(10, 2), idr(0, 1), idr(6, 1), idr(7, 1), idr(8, 1)}));
  const auto areas = decoder.finish_picture();
  EXPECT_EQ(std::vector(areas.begin(), areas.end()),
            (std::vector<Rect>{{0, 0, 16, 16}, {32, 16, 28, 24}, {0, 32, 16, 8}}));
  EXPECT_EQ(decoder.picture().row(39)[59], kColourBits);
  EXPECT_EQ(decoder.picture().row(0)[16], Pixel{0});

  ASSERT_TRUE(accepts(decoder, {skipped_slice({4, 4})}));
  EXPECT_TRUE(decoder.finish_picture().empty());
}

TEST(Decoder, ACopyShowsTheWorstQuantiserOfItsSources) {
  Decoder decoder(kFourByThree, 1);
  ASSERT_TRUE(accepts(decoder, {flat_slice(SliceKind::kIdr, {0, 1}, kLosslessQp),
                                flat_slice(SliceKind::kIdr, {1, 1}, Qp{30})}));
  decoder.finish_picture();
  ASSERT_TRUE(accepts(decoder, {flat_slice(SliceKind::kIntra, {0, 1}, Qp{9}), copying_slice(4, {0, -64}),
                                copying_slice(5, {-60, -64}), copying_slice(6, {-64, -63})}));
  decoder.finish_picture();
  const auto statuses = decoder.statuses();
  EXPECT_EQ(statuses[0], (MbStatus{9, true}));
  EXPECT_EQ(statuses[1], (MbStatus{30, false}));
  EXPECT_EQ(statuses[2], (MbStatus{MbStatus::kNeverCoded, false}));
  EXPECT_EQ(statuses[4], (MbStatus{0, true}));
  EXPECT_EQ(statuses[5], (MbStatus{30, true}));
  EXPECT_EQ(statuses[6], (MbStatus{MbStatus::kNeverCoded, true}));
}

TEST(Decoder, RefusesSlicesThatOverlapOrLeaveTheirRow) {
  const auto idr = [](int first, int count) { return flat_slice(SliceKind::kIdr, {first, count}); };
  EXPECT_TRUE(accepts_first({idr(2, 2), idr(0, 2)}));
  EXPECT_FALSE(accepts_first({idr(2, 2), idr(0, 3)}));
  EXPECT_FALSE(accepts_first({idr(2, 1), idr(2, 1)}));
  EXPECT_FALSE(accepts_first({idr(3, 2)}));
  EXPECT_FALSE(accepts_first({idr(12, 1)}));

  Decoder decoder(kFourByThree, 1);
  ASSERT_TRUE(accepts(decoder, {idr(1, 2)}));
  EXPECT_FALSE(accepts(decoder, {idr(2, 1)}));
  EXPECT_FALSE(accepts(decoder, {idr(0, 2)}));

  EXPECT_FALSE(accepts_later(skipped_slice({2, 3})));
}

TEST(Decoder, RefusesWhatLiesOutsideTheSubset) {
  EXPECT_FALSE(accepts_first({flat_slice(SliceKind::kIntra, {0, 1})}));
  EXPECT_FALSE(accepts_later(flat_slice(SliceKind::kIdr, {0, 1})));
  EXPECT_FALSE(accepts_first({flat_slice(SliceKind::kIdr, {0, 0})}));
  for (int type = 1; type < 40; ++type) {
    EXPECT_EQ(accepts_first({flat_slice(SliceKind::kIdr, {1, 1}, Qp{20}, type)}), type == 3) << type;
  }
  EXPECT_TRUE(accepts_later(copying_slice(0, {-kMotionLimit, kMotionLimit - 1})));
  EXPECT_FALSE(accepts_later(copying_slice(0, {0, kMotionLimit})));
  EXPECT_FALSE(accepts_later(copying_slice(0, {4, 4}), {kFourByThree.size, false}));
}

TEST(Decoder, RefusesAnInterMbOnlyInAPictureThatClaimedToHaveNone) {
  Decoder decoder(kFourByThree, 1);
  decoder.expect_intra_only();
  ASSERT_TRUE(accepts(decoder, {flat_slice(SliceKind::kIdr, {0, 1})}));
  decoder.finish_picture();
  ASSERT_TRUE(accepts(decoder, {copying_slice(1, {-64, 0})}));
  decoder.finish_picture();
  EXPECT_EQ(decoder.picture().row(15)[31], kColourBits);
  decoder.expect_intra_only();
  EXPECT_FALSE(accepts(decoder, {copying_slice(2, {-64, 0})}));
}

TEST(Decoder, ReadsEveryEscapeOfALevel) {
  const auto accepts_level = [](int level) {
    return accepts_first({slice_of({SliceKind::kIdr, 0, Qp{1}}, [&](BitWriter& out) {
      out.put_unsigned(intra16x16_mb_type(Intra16x16Mode::kDc, false));
      out.put_signed(0);
      test::put_block(out, std::array<int, 16>{level}, 0);
      out.put(0b11, 2);
    })});
  };
  for (const int level : {8, -16, 17, 2065, -6161, 14353, 30000}) EXPECT_TRUE(accepts_level(level)) << level;
  EXPECT_FALSE(accepts_level(40000));
}

TEST(Decoder, EveryTargetTreatsADamagedSliceAlike) {
  Random random(5);
  int accepted = 0;
  constexpr int kRounds = 400;
  for (int round = 0; round < kRounds; ++round) {
    Bytes slice = test::random_picture(random, {{64, 16}, true}, false, test::Levels::kLarge)[0].bytes;
    slice[random.next() % slice.size()] ^= static_cast<uint8_t>(1 << random.between(0, 7));
    if (round % 4 == 0)
      slice = Bytes(slice.begin(), slice.begin() + random.between(0, static_cast<int>(slice.size())));
    Decoder plain(kFourByThree, 1, SimdTarget::kPlain);
    Decoder fast(kFourByThree, 1);
    plain.finish_picture();
    fast.finish_picture();
    const bool valid = accepts(plain, {slice});
    ASSERT_EQ(accepts(fast, {slice}), valid) << round;
    ASSERT_TRUE(!valid || same_colours(plain.picture(), fast.picture())) << round;
    accepted += valid;
  }
  EXPECT_GT(accepted, 0);
  EXPECT_LT(accepted, kRounds);
}

}  // namespace
}  // namespace airpane::codec
