#include <gtest/gtest.h>

#include <algorithm>

#include "common/base/random.h"
#include "tests/sender/coding/stage/scenes.h"
#include "tests/sender/coding/stage/stage.h"
#include "tests/support/ffmpeg_decoder.h"

namespace airpane::sender {
namespace {

constexpr Size kLossSize{200, 120};

// Plays the desktop under random orders. Slices are given up on, and half of those arrive all the same.
// The coder hears of each up to five pictures later, between any two batches of orders.
class LossyRun {
 public:
  LossyRun(CodingMode mode, uint64_t seed, int threads)
      : stage(kLossSize, mode, threads), random_(seed), link_(seed) {
    stage.arrives = [this](codec::MbRange mbs) {
      if (!outage_ && !link_.chance(loss_rate_)) return true;
      const PictureNumber picture = stage.coder().open_picture();
      losses_.push_back({picture, mbs, picture + link_.between(0, 5)});
      return !outage_ && link_.chance(0.5);
    };
  }

  void play(int frames, double loss_rate) {
    loss_rate_ = loss_rate;
    for (const int end = frame_ + frames; frame_ < end; ++frame_) {
      if (frame_ == 0 || random_.chance(0.9))
        stage.show(frame_ % 20 < 14 ? scenes_.desktop(frame_) : scenes_.film(frame_ * 5, 0, frame_));
      stage.coder().set_search_effort({.range = random_.chance(0.3) ? 0 : 32});
      outage_ = random_.chance(loss_rate);
      const std::vector<UnitOrder> orders = random_orders();
      const auto split = static_cast<size_t>(random_.between(0, stage.grid().rows));
      stage.code(std::span(orders).first(split));
      report_losses(stage.coder().open_picture());
      stage.code(std::span(orders).subspan(split));
      stage.finish_picture();
      PictureNumber settled = stage.coder().open_picture();
      for (const Loss& loss : losses_) settled = std::min(settled, loss.picture);
      stage.coder().settle_before(settled);
    }
    outage_ = false;
    loss_rate_ = 0;
    report_losses(INT64_MAX);
  }

  test::Stage stage;

 private:
  struct Loss {
    PictureNumber picture;
    codec::MbRange mbs;
    PictureNumber reported_in;
  };

  std::vector<UnitOrder> random_orders() {
    std::vector<UnitOrder> orders = stage.rows(codec::Qp{random_.chance(0.2) ? 0 : random_.between(28, 36)});
    for (UnitOrder& order : orders) {
      if (random_.chance(0.05)) order.qp.reset();
      if (random_.chance(0.1)) order.refine_still_since = stage.now() - 2 * test::Stage::kPeriod;
    }
    std::rotate(orders.begin(), orders.begin() + random_.between(0, stage.grid().rows - 1), orders.end());
    return orders;
  }

  void report_losses(PictureNumber due) {
    std::erase_if(losses_, [&](const Loss& loss) {
      if (loss.reported_in <= due) stage.coder().mark_lost(loss.picture, loss.mbs);
      return loss.reported_in <= due;
    });
  }

  test::Scenes scenes_{kLossSize};
  Random random_;
  Random link_;
  std::vector<Loss> losses_;
  int frame_ = 0;
  double loss_rate_ = 0;
  bool outage_ = false;
};

// What the coder does not call dirty is right: exact if it says so, and otherwise close.
void expect_true_claims(test::Stage& stage) {
  for (int mb = 0; mb < stage.grid().count(); ++mb) {
    const MbCounts claim = stage.coder().counts({mb, 1}, kNever);
    if (claim.dirty == 0) {
      ASSERT_LE(stage.squared_error(mb), claim.lossy == 0 ? 0 : 900) << "MB " << mb;
    }
  }
}

class Losses : public testing::TestWithParam<CodingMode> {};
INSTANTIATE_TEST_SUITE_P(EveryMode, Losses,
                         testing::Values(CodingMode::kAuto, CodingMode::kIntra, CodingMode::kMotion));

TEST_P(Losses, AreTracedAndRepaired) {
  for (uint64_t seed = 0; seed < 8; ++seed) {
    SCOPED_TRACE(seed);
    LossyRun run(GetParam(), seed, 1);
    for (int round = 0; round < 5; ++round) {
      run.play(7, seed % 2 == 0 ? 0.02 : 0.15);
      ASSERT_NO_FATAL_FAILURE(expect_true_claims(run.stage));
    }
    run.stage.send(codec::Qp{30});
    EXPECT_EQ(run.stage.counts().dirty, 0);
    run.stage.send(std::nullopt, kNever);
    EXPECT_TRUE(run.stage.exact());
  }
}

TEST_P(Losses, LeaveADumpThatFfmpegAgreesWith) {
  LossyRun run(GetParam(), 99, 1);
  run.play(200, 0.08);
  const std::vector<test::FfmpegPicture> pictures = test::decode_with_ffmpeg(run.stage.dump(), kLossSize);
  ASSERT_EQ(pictures.size(), run.stage.decoded().size());
  for (size_t i = 0; i < pictures.size(); ++i) {
    ASSERT_TRUE(same_colours(pictures[i].image.view(), run.stage.decoded()[i].view())) << "picture " << i;
  }
}

TEST_P(Losses, GiveTheSameStreamOnAnyNumberOfThreads) {
  LossyRun one(GetParam(), 5, 1), three(GetParam(), 5, 3);
  one.play(30, 0.05);
  three.play(30, 0.05);
  EXPECT_TRUE(std::ranges::equal(one.stage.dump(), three.stage.dump()));
}

TEST(Loss, SpreadsOnlyAsFarAsItWasCopied) {
  const test::Scenes scenes(kLossSize);
  test::Stage stage(kLossSize, CodingMode::kAuto);
  for (int frame = 0; frame < 3; ++frame) {
    stage.show(scenes.page(frame * 7));
    stage.send(codec::kLosslessQp);
  }
  stage.coder().mark_lost(0, {4 * stage.grid().columns + 5, 1});
  EXPECT_EQ(stage.counts().dirty, 3);
  EXPECT_EQ(stage.coder().counts({2 * stage.grid().columns + 5, 1}, kNever).dirty, 1);
}

TEST(Loss, OlderThanTheLogStillGetsRepaired) {
  const test::Scenes scenes(kLossSize);
  test::Stage stage(kLossSize, CodingMode::kMotion);
  stage.arrives = [](codec::MbRange mbs) { return mbs.first != 0; };
  stage.show(scenes.page(0));
  stage.send(codec::kLosslessQp);
  stage.arrives = [](codec::MbRange) { return true; };
  for (int picture = 0; picture < 1100; ++picture) stage.finish_picture();
  ASSERT_FALSE(stage.exact());
  stage.coder().mark_lost(0, {0, 1});
  stage.send(codec::kLosslessQp);
  EXPECT_TRUE(stage.exact());
}

}  // namespace
}  // namespace airpane::sender
