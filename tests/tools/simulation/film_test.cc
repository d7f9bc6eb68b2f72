// Whole senders and receivers, with default flags, playing a film.
#include <gtest/gtest.h>

#include "tests/sender/coding/stage/scenes.h"
#include "tests/support/ffmpeg_decoder.h"
#include "tests/tools/simulation/scenario.h"

namespace airpane::lab {
namespace {

// A pan, there and back, under grain that no prediction can foresee. After it the picture stays still.
class PanClip : public sender::Clip {
 public:
  struct Options {
    Size size{192, 144};
    int frames = 90;
    int grain = 3;
    Rect text;  // a still part of a page
  };

  explicit PanClip(const Options& options) : options_(options) {
    const test::Scenes scenes(options.size);
    Random random(1);
    for (int frame = 0; frame < kPositions; ++frame) {
      Image& image = frames_.emplace_back(scenes.film(frame * 13, frame * -6, frame));
      for (Pixel& pixel : std::span(image.mutable_view().pixels, options.size.area())) {
        pixel += 0x010101 * static_cast<Pixel>(random.between(0, options.grain));
      }
      if (options.text.width == 0) continue;
      copy_pixels(scenes.page(0).view().crop(options.text), image.mutable_view().crop(options.text));
    }
  }

  std::optional<sender::ClipFrame> next() override {
    if (given_ > options_.frames) return std::nullopt;
    const Duration time = given_ < options_.frames ? kPeriod * given_ : kForEver;
    const int position = std::abs(given_++ % (2 * kPositions - 2) - (kPositions - 1));
    return sender::ClipFrame{frames_[static_cast<size_t>(position)].view(), time, kPeriod,
                             Rect::of(options_.size)};
  }

  void rewind_to_start() { given_ = 0; }

 private:
  static constexpr int kPositions = 12;
  static constexpr Duration kPeriod = 16'667us;

  Options options_;
  std::vector<Image> frames_;
  int given_ = 0;
};

struct Screening {
  Screening(PanClip& clip, const WorldOptions& options) : world(clip, options) {
    record.on_picture = [this](const ShownPicture& shown, std::optional<double>) {
      film_pictures += int{shown.picture.info.film};
      if (on_picture) on_picture(shown);
    };
  }

  World world;
  RunRecord record{world};
  int film_pictures = 0;
  std::function<void(const ShownPicture&)> on_picture;
};

// The processors take as long for this picture as a slow pair takes for 1080p, and the grain is so coarse
// that it needs as fast a link as an easy 1080p film does.
TEST(FilmSweep, QualityNeverFallsAsTheLinkRisesAndTheLinkIsInUse) {
  constexpr Size kSize{480, 272};
  const int mbs = codec::MbGrid::of(kSize).count();
  PanClip clip({.size = kSize, .frames = 50, .grain = 24});
  double last_db = 0;
  for (const double mbps : {5, 8, 15, 25, 40, 60, 100, 200, 400}) {
    WorldOptions options{.link = {.capacity = BitRate::mbps(mbps), .delay = 2ms}};
    options.sender.cost = {
        .per_mb = Duration(3ms) / mbs, .per_kilobyte = 10us, .per_searched_mb = Duration(5ms) / mbs};
    options.receiver.cost = {.per_mb = Duration(4ms) / mbs, .per_kilobyte = 10us};
    clip.rewind_to_start();
    Screening run(clip, options);
    run.world.run_for(900ms);
    const RunSummary summary = run.record.summary(400ms, 800ms);
    const double link_share = sender::on_wire(summary.size) / (BitRate::mbps(mbps) * 400ms);

    SCOPED_TRACE(testing::Message() << mbps << " Mbit/s: " << summary.psnr_mean_db << " dB, " << link_share);
    EXPECT_EQ(summary.shown, summary.frames);
    EXPECT_GE(summary.psnr_mean_db, last_db);
    EXPECT_TRUE(link_share >= 0.65 || summary.psnr_mean_db >= 43);
    // Beyond what looks perfect, capacity goes to a shorter delay.
    last_db = std::min(summary.psnr_mean_db, 43.5);
  }
  EXPECT_GE(last_db, 43);
}

TEST(FilmSweep, AFilmThatStrainsTheEncoderGoesOnOnlyWhereIntraCodingIsWeak) {
  const auto stays_film = [](double mbps, Duration search_time) {
    constexpr int kMbs = 30 * 17;
    PanClip clip({.size = {480, 272}, .frames = 80, .grain = 8});
    WorldOptions options{.link = {.capacity = BitRate::mbps(mbps), .delay = 2ms}};
    options.sender.cost = {.per_mb = Duration(5ms) / kMbs, .per_searched_mb = search_time / kMbs};
    Screening run(clip, options);
    run.world.run_for(1400ms);
    return run.film_pictures > 55;
  };
  EXPECT_TRUE(stays_film(20, 6ms));
  EXPECT_FALSE(stays_film(20, 8800us));
  EXPECT_TRUE(stays_film(5, 13ms));
}

TEST(FilmSweep, AStrainingFilmComesBackOnlyForMuchWeakerIntraCoding) {
  constexpr int kMbs = 30 * 17;
  PanClip clip({.size = {480, 272}, .frames = 200, .grain = 8});
  WorldOptions options{.link = {.capacity = BitRate::mbps(20), .delay = 2ms}};
  options.sender.cost = {.per_mb = Duration(5ms) / kMbs, .per_searched_mb = Duration(8800us) / kMbs};
  Screening run(clip, options);
  run.world.run_for(1400ms);
  const auto film_pictures_at = [&](double mbps) {
    run.film_pictures = 0;
    run.world.change_link([&](LinkSettings& link) { link.capacity = BitRate::mbps(mbps); });
    run.world.run_for(700ms);
    return run.film_pictures;
  };
  EXPECT_EQ(film_pictures_at(14), 0);
  EXPECT_GT(film_pictures_at(5), 20);
}

// As 4K is to a laptop: intra coding takes 1.5 periods, and film would take four.
TEST(FilmSweep, ProcessorsThatCannotKeepUpLoseFramesEvenlyAndStillUseTheLink) {
  PanClip clip({.frames = 150, .grain = 24});
  constexpr int kMbs = 12 * 9;
  constexpr BitRate kLink = BitRate::mbps(2.5);
  WorldOptions options{.link = {.capacity = kLink, .delay = 2ms}};
  options.sender.cost = {.per_mb = Duration(25ms) / kMbs, .per_searched_mb = Duration(42ms) / kMbs};
  Screening run(clip, options);
  run.world.run_for(2600ms);
  const RunSummary summary = run.record.summary(1s, 2400ms);
  EXPECT_GT(summary.shown, summary.frames * 6 / 10);
  EXPECT_GT(sender::on_wire(summary.size) / (kLink * 1400ms), 0.65);
  const std::span frames = std::span(run.record.frames()).subspan(60, 80);
  const auto both_missed = [](const SimulatedFrame& a, const SimulatedFrame& b) {
    return !a.psnr_db && !b.psnr_db;
  };
  EXPECT_TRUE(std::ranges::adjacent_find(frames, both_missed) == frames.end());
}

TEST(Headroom, GoesToDelayOnceVideoLooksPerfectUnlessQualityComesFirst) {
  const auto summary = [](bool quality_first) {
    PanClip clip({.frames = 30, .grain = 12});
    Screening run(clip, {.link = {.capacity = BitRate::mbps(25), .delay = 1ms},
                         .stream = {.control = {.quality_first = quality_first}}});
    run.world.run_for(2s);
    EXPECT_TRUE(run.record.exact());
    return run.record.summary(200ms, 500ms);
  };
  const RunSummary quick = summary(false), fine = summary(true);
  EXPECT_NEAR(quick.psnr_mean_db, 44, 0.7);
  EXPECT_GT(fine.psnr_mean_db, quick.psnr_mean_db + 3);
  EXPECT_LT(quick.latency_p50, fine.latency_p50 * 4 / 5);
}

TEST(Headroom, LeavesAScrollExact) {
  Scenario run(Shot{.pattern = "scroll"}, {.link = {.capacity = BitRate::mbps(3.5), .delay = 1ms}});
  run.world.run_for(1s);
  const RunSummary summary = run.summary_of_next(300ms);
  EXPECT_EQ(summary.psnr_min_db, kExactDb);
  EXPECT_GT(summary.latency_max, 3500us) << "a scroll this small would be exact in any case";
}

TEST(FilmPromises, HoldThroughLossAndOutages) {
  int lost_packets = 0;
  for (uint64_t seed = 1; seed <= 5; ++seed) {
    SCOPED_TRACE(seed);
    const PanClip::Options film;
    PanClip clip(film);
    Random random(seed);
    const LinkSettings link{
        .capacity = BitRate::mbps(1.5 + random.uniform()),
        .delay = from_ms(random.between(0, 10)),
        .loss = random.uniform() * 0.1,
        .outages = {{from_ms(random.between(300, 700)), from_ms(random.between(100, 500))},
                    {from_ms(random.between(1400, 1900)), 150ms}},
        .reordering = 0.05};
    Screening run(clip, {.link = link, .seed = seed, .with_stream = true});
    Bytes dump;
    std::vector<Image> shown;
    run.on_picture = [&](const ShownPicture& picture) {
      dump.insert(dump.end(), picture.picture.stream.begin(), picture.picture.stream.end());
      shown.emplace_back(picture.picture.pixels);
      lost_packets += picture.picture.info.lost_packets;
    };
    run.world.run_for(4s);

    EXPECT_GT(run.film_pictures, 20);
    EXPECT_TRUE(run.record.exact());
    EXPECT_LT(run.record.summary(1350ms, 1400ms).latency_p50, 150ms);
    const std::vector<test::FfmpegPicture> judged = test::decode_with_ffmpeg(dump, film.size);
    ASSERT_EQ(judged.size(), shown.size());
    for (size_t i = 0; i < shown.size(); ++i) {
      ASSERT_TRUE(same_colours(judged[i].image.view(), shown[i].view())) << "picture " << i;
    }
  }
  EXPECT_GT(lost_packets, 0);
}

TEST(FilmPromises, AnOutageLeavesNoTraceWhileTheFilmPlays) {
  PanClip clip({});
  Screening run(clip, {.link = {.capacity = BitRate::mbps(2), .delay = 2ms, .outages = {{500ms, 400ms}}}});
  run.world.run_for(1500ms);
  EXPECT_GT(run.record.summary(1200ms, 1450ms).psnr_min_db, run.record.summary(300ms, 450ms).psnr_min_db - 1);
}

TEST(FilmPromises, TextBesideAFilmStaysExact) {
  constexpr Rect kText{0, 0, 192, 32};
  PanClip clip({.text = kText});
  Screening run(clip, {.link = {.capacity = BitRate::mbps(3), .delay = 2ms}});
  int exact = 0, inexact = 0;
  run.on_picture = [&](const ShownPicture& shown) {
    if (shown.source == nullptr || run.world.elapsed() < 1s) return;
    ++(same_colours(shown.source->view().crop(kText), shown.picture.pixels.crop(kText)) ? exact : inexact);
  };
  run.world.run_for(1500ms);
  EXPECT_GT(exact, 25);
  EXPECT_EQ(inexact, 0);
}

TEST(FilmPromises, OnlyAReceiverThatOffersTheFormatGetsIt) {
  double db[2] = {};
  for (const bool offered : {false, true}) {
    PanClip clip({.frames = 50});
    WorldOptions options{.link = {.capacity = BitRate::mbps(0.5), .delay = 2ms}};
    if (!offered) options.receiver_features = {};
    Screening run(clip, options);
    run.world.run_for(3s);
    EXPECT_EQ(run.film_pictures > 0, offered);
    EXPECT_TRUE(run.record.exact());
    db[offered ? 1 : 0] = run.record.summary(400ms, 800ms).psnr_mean_db;
  }
  EXPECT_GT(db[1], db[0] + 1);
}

}  // namespace
}  // namespace airpane::lab
