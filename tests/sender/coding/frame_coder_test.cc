#include "sender/coding/frame_coder.h"

#include <gtest/gtest.h>

#include "common/base/random.h"
#include "tests/common/codec/pictures/test_pictures.h"

namespace airpane::sender {
namespace {

using codec::MbRange;
using codec::Qp;

struct Recorder : SliceSink {
  void push(const codec::Slice& slice) override {
    ranges.push_back(slice.mbs);
    bytes.insert(bytes.end(), slice.bytes.begin(), slice.bytes.end());
  }

  std::vector<MbRange> ranges;
  Bytes bytes;
};

class IntraFrameCoder : public testing::Test {
 protected:
  static constexpr Size kSize{650, 100};
  static constexpr codec::MbGrid kGrid = codec::MbGrid::of(kSize);
  static constexpr MbRange kAll{0, kGrid.count()};
  static constexpr Instant kStart{1s};

  IntraFrameCoder() { coder_.set_source(source_.view(), {}, kStart); }

  static std::vector<UnitOrder> units(int width, std::optional<Qp> qp, std::optional<Instant> refine = {}) {
    std::vector<UnitOrder> orders;
    for (int mb = 0; mb < kGrid.count(); mb += orders.back().mbs.count) {
      orders.push_back({{mb, std::min(width, kGrid.columns - mb % kGrid.columns)}, qp, refine});
    }
    return orders;
  }

  UnitCost code_picture(std::optional<Qp> qp, std::optional<Instant> refine = {}) {
    sent_ = {};
    const std::vector<UnitOrder> orders = units(2, qp, refine);
    UnitCost total, cost;
    for (const UnitOrder& order : orders) {
      coder_.code({&order, 1}, {&cost, 1}, sent_);
      total = {total.size + cost.size, total.coded_mbs + cost.coded_mbs};
    }
    coder_.finish_picture(sent_);
    return total;
  }

  void change_pixel(int x, int y, Instant when, Pixel bits = 1) {
    source_.mutable_view().row(y)[x] ^= bits;
    const Rect beyond_the_picture{-5, -5, 9999, 9999};
    coder_.set_source(source_.view(), {&beyond_the_picture, 1}, when);
  }

  MbCounts counts(Instant still_since = kStart) const { return coder_.counts(kAll, still_since); }

  Image source_ = test::make_picture(test::Content::kPhoto, kSize, 1);
  FrameCoder coder_{kSize, CodingMode::kIntra, 1};
  Recorder sent_;
};

TEST_F(IntraFrameCoder, CostsAddUpToTheSlices) {
  const UnitCost cost = code_picture(Qp{10});
  EXPECT_EQ(cost.coded_mbs, kGrid.count());
  EXPECT_EQ(cost.size, DataSize::bytes(sent_.bytes.size()));
  EXPECT_EQ(coder_.open_picture(), 1);
}

TEST_F(IntraFrameCoder, OnlyChangedColoursCostAnything) {
  code_picture(Qp{30});
  change_pixel(3, 3, kStart + 1s, 0xff000000);
  EXPECT_EQ(code_picture(Qp{30}).size, DataSize{});
  change_pixel(kSize.width - 1, kSize.height - 1, kStart + 2s);
  code_picture(Qp{30});
  EXPECT_EQ(sent_.ranges, (std::vector<MbRange>{{kGrid.count() - 1, 1}}));
}

TEST_F(IntraFrameCoder, DamageReachesEveryMbThatItTouches) {
  code_picture(Qp{30});
  source_ = test::make_picture(test::Content::kNoise, kSize, 2);
  const Rect damage[] = {{15, 15, 2, 2}, {64, 48, 16, 16}, {100, 0, 0, 50}};
  coder_.set_source(source_.view(), damage, kStart);
  EXPECT_EQ(counts().dirty, 5);
}

TEST_F(IntraFrameCoder, SkippedMbsStayDirty) {
  EXPECT_EQ(code_picture(std::nullopt).coded_mbs, 0);
  coder_.set_source(source_.view(), {}, kStart + 1s);
  EXPECT_EQ(counts().dirty, kGrid.count());
}

TEST_F(IntraFrameCoder, RefinesOnlyWhatHasBeenStill) {
  EXPECT_EQ(coder_.oldest_lossy_change(), kNever);
  change_pixel(0, 0, kStart + 1s);
  code_picture(Qp{30});
  EXPECT_EQ(counts().lossy, kGrid.count());
  EXPECT_EQ(counts().refinable, kGrid.count() - 1);
  EXPECT_EQ(coder_.oldest_lossy_change(), kStart);

  EXPECT_EQ(code_picture(std::nullopt, kStart).coded_mbs, kGrid.count() - 1);
  EXPECT_EQ(coder_.oldest_lossy_change(), kStart + 1s);
  EXPECT_EQ(code_picture(std::nullopt, kStart + 1s).coded_mbs, 1);
  EXPECT_EQ(counts().lossy, 0);
}

TEST_F(IntraFrameCoder, ALossCountsOnlyWhereNothingNewerWasSent) {
  code_picture(codec::kLosslessQp);
  change_pixel(16, 0, kStart);
  change_pixel(48, 0, kStart);
  code_picture(codec::kLosslessQp);
  coder_.mark_lost(0, {0, 3});
  EXPECT_EQ(counts().dirty, 2);
  EXPECT_EQ(code_picture(codec::kLosslessQp).coded_mbs, 2);
  coder_.mark_lost(1, {1, 3});
  EXPECT_EQ(counts().dirty, 2);
}

TEST_F(IntraFrameCoder, EstimatesWithoutChangingAnything) {
  for (const Qp qp : {Qp{0}, Qp{20}, Qp{40}}) {
    source_ = test::make_picture(test::Content::kPhoto, kSize, static_cast<uint64_t>(qp.value) + 7);
    change_pixel(0, 0, kStart);
    const DataSize estimate = coder_.estimate(qp, 150);
    EXPECT_NEAR(estimate / code_picture(qp).size, 1, 0.15) << qp.value;
    EXPECT_EQ(coder_.estimate(qp, 150), DataSize{});
  }
}

TEST_F(IntraFrameCoder, ThreadsAndBatchesDoNotChangeTheSlices) {
  const auto coded = [&](int threads, size_t batch) {
    FrameCoder coder(kSize, CodingMode::kIntra, threads);
    Recorder sent;
    Random random(4);
    for (uint64_t seed = 0; seed < 4; ++seed) {
      const Image source = test::make_picture(test::Content::kPatchwork, kSize, seed);
      const Rect damage{0, 0, 100 + 200 * static_cast<int>(seed), kSize.height};
      coder.set_source(source.view(), {&damage, 1}, kStart);
      std::vector<UnitOrder> orders = units(7, Qp{}, kStart);
      for (UnitOrder& order : orders) order.qp = Qp{random.between(0, 40)};
      std::erase_if(orders, [&](const UnitOrder&) { return random.chance(0.2); });
      std::vector<UnitCost> costs(batch);
      for (size_t first = 0; first < orders.size(); first += batch) {
        coder.code(std::span(orders).subspan(first, std::min(batch, orders.size() - first)), costs, sent);
      }
      coder.finish_picture(sent);
    }
    return sent.bytes;
  };
  const Bytes expected = coded(1, 1);
  EXPECT_EQ(coded(1, 1000), expected);
  EXPECT_EQ(coded(3, 1000), expected);
  EXPECT_EQ(coded(2, 8), expected);
}

}  // namespace
}  // namespace airpane::sender
