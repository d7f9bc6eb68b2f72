// The design's four promises, for whole senders and receivers on bad links.
#include "tests/support/ffmpeg_decoder.h"
#include "tests/tools/simulation/scenario.h"
#include "tests/tools/simulation/scribble_clip.h"

namespace airpane::lab {
namespace {

using sender::CodingMode;
using sender::RateControl;

LinkSettings bad_link(uint64_t seed) {
  Random random(seed);
  LinkSettings link{.capacity = BitRate::mbps(random.between(3, 30)),
                    .delay = from_ms(random.between(0, 10)),
                    .jitter = from_ms(random.between(0, 3)),
                    .loss = random.uniform() * 0.15,
                    .burst_loss = random.uniform() * 0.05,
                    .reordering = random.uniform() * 0.1,
                    .duplication = random.uniform() * 0.1};
  for (Duration start = 400ms; start < 1500ms; start += from_ms(random.between(350, 700))) {
    link.outages.push_back({start, from_ms(random.between(20, 250))});
  }
  return link;
}

class Promises : public testing::TestWithParam<std::tuple<RateControl, CodingMode>> {
 protected:
  static WorldOptions options(const LinkSettings& link, uint64_t seed = 1) {
    WorldOptions world = on_link(link, std::get<RateControl>(GetParam()));
    world.stream.mode = std::get<CodingMode>(GetParam());
    world.seed = seed;
    return world;
  }
};

TEST_P(Promises, ExactAtRestAndNeverStale) {
  for (uint64_t seed = 1; seed <= 9; ++seed) {
    const char* pattern = std::array{"desktop", "scroll", "video"}[seed % 3];
    Scenario run(then_still({.pattern = pattern, .size = {161, 97}, .frames = 70}),
                 options(bad_link(seed), seed));
    run.world.run_for(2s);
    EXPECT_LT(run.time_until_exact(), 2s) << "seed " << seed;
    // Exact, it stays so, and the link goes quiet.
    run.world.run_for(500ms);
    // Over several seconds, as a run of lost keep-alives rightly brings a flurry of pings.
    EXPECT_LT(run.rate_over(4s).in_bps(), 10'000) << "seed " << seed;
    EXPECT_TRUE(run.record.exact()) << "seed " << seed;
  }
}

// The damage of each frame that is lost, dropped, or discarded in a long outage, must reach the coder with
// a later one.
TEST_P(Promises, NeverStaleWithPartialDamage) {
  constexpr int kFrames = 110;
  for (uint64_t seed = 1; seed <= 4; ++seed) {
    LinkSettings link = bad_link(seed);
    if (seed % 2 == 0) link.outages = {{400ms, 1700ms}};
    ScribbleClip clip(kFrames, seed);
    World world(clip, options(link, seed));
    RunRecord record(world);
    ASSERT_TRUE(world.run_to_end(20s)) << "seed " << seed;
    EXPECT_TRUE(record.exact()) << "seed " << seed;
    EXPECT_LT(record.summary().shown, kFrames) << "seed " << seed;
  }
}

TEST_P(Promises, FfmpegDecodesTheDumpAsWeDo) {
  constexpr Size kSize{161, 97};
  Bytes dump;
  std::vector<Image> shown;
  int lost_packets = 0;
  int64_t restorations = 0;
  for (uint64_t seed = 11; seed <= 13; ++seed) {
    WorldOptions world = options(bad_link(seed), seed);
    world.link.capacity =
        Schedule({{0s, BitRate::mbps(20)}, {700ms, BitRate::mbps(1)}, {1s, BitRate::mbps(20)}});
    world.with_stream = true;
    Scenario run({.pattern = seed == 11 ? "scroll" : "video", .size = kSize, .frames = 80}, world);
    run.record.on_picture = [&](const ShownPicture& picture, std::optional<double>) {
      dump.insert(dump.end(), picture.picture.stream.begin(), picture.picture.stream.end());
      shown.emplace_back(picture.picture.pixels);
      lost_packets += picture.picture.info.lost_packets;
    };
    ASSERT_TRUE(run.world.run_to_end(20s));
    EXPECT_TRUE(run.record.exact());
    restorations += run.world.sender().restorations();
  }
  EXPECT_GT(lost_packets, 0);
  EXPECT_GT(restorations, 0);
  const std::vector<test::FfmpegPicture> judged = test::decode_with_ffmpeg(dump, kSize);
  ASSERT_EQ(judged.size(), shown.size());
  for (size_t i = 0; i < shown.size(); ++i) {
    ASSERT_TRUE(same_colours(judged[i].image.view(), shown[i].view())) << "picture " << i;
  }
}

TEST_P(Promises, DelayDoesNotGrowOnAWeakLink) {
  Scenario run(
      {.pattern = "noise", .size = {160, 96}},
      options(
          {.capacity = BitRate::mbps(2), .queue_time = 5s, .delay = 2ms, .loss = 0.02, .reordering = 0.02}));
  run.world.run_for(1s);
  const RunSummary early = run.summary_of_next(1s);
  run.world.run_for(3s);
  const RunSummary later = run.summary_of_next(1s);
  EXPECT_LT(later.latency_p95, 150ms);
  EXPECT_LT(later.latency_p50, early.latency_p50 + 20ms);
}

TEST_P(Promises, DelayDoesNotGrowWithASlowProcessor) {
  for (const bool slow_receiver : {false, true}) {
    WorldOptions world = options({.capacity = BitRate::mbps(500), .delay = 1ms});
    (slow_receiver ? world.receiver : world.sender).cost.per_mb = 50ms / 60;  // three periods a frame
    Scenario run({.pattern = "noise", .size = {160, 96}}, world);
    run.world.run_for(2s);
    EXPECT_LT(run.summary_of_next(1s).latency_max, 200ms) << "slow receiver: " << slow_receiver;
  }
}

TEST_P(Promises, ASizeChangeInAnOutageEndsExact) {
  for (const Duration start : {330ms, 350ms, 370ms}) {
    Scenario run({{.size = {96, 64}, .frames = 20}, {.size = {50, 70}, .frames = 3}},
                 options({.capacity = BitRate::mbps(10), .delay = 1ms, .outages = {{start, 300ms}}}));
    ASSERT_TRUE(run.world.run_to_end(10s));
    EXPECT_TRUE(run.record.exact());
  }
}

std::string name_of(const testing::TestParamInfo<Promises::ParamType>& run) {
  const auto [algorithm, mode] = run.param;
  return std::string(algorithm == RateControl::kPaper ? "Paper" : "Default") +
         std::array{"Auto", "Intra", "Motion"}[static_cast<size_t>(mode)];
}

INSTANTIATE_TEST_SUITE_P(Simulated, Promises,
                         testing::Combine(testing::Values(RateControl::kDefault, RateControl::kPaper),
                                          testing::Values(CodingMode::kIntra, CodingMode::kAuto,
                                                          CodingMode::kMotion)),
                         name_of);

TEST(EveryFrame, EachIsShownExactlyThroughLossAndOutages) {
  for (const Size size : {Size{1, 1}, Size{17, 9}, Size{250, 131}}) {
    WorldOptions world{.link = bad_link(5)};
    world.link.outages.push_back({150ms, 200ms});
    world.stream.policy = sender::kEveryFrame;
    Scenario run({.size = size, .frames = 25}, world);
    int pictures = 0;
    run.record.on_picture = [&](const ShownPicture&, std::optional<double>) { ++pictures; };
    ASSERT_TRUE(run.world.run_to_end(60s));
    const RunSummary summary = run.record.summary();
    EXPECT_EQ(summary.shown, 25);
    EXPECT_EQ(pictures, 25);
    EXPECT_EQ(summary.psnr_min_db, kExactDb);
  }
}

TEST(EveryFrame, AnOutageAtTheEndAddsNoPicture) {
  WorldOptions world{.link = {.capacity = BitRate::mbps(2), .outages = {{150ms, 300ms}}}};
  world.stream.policy = sender::kEveryFrame;
  Scenario run(Shot{.frames = 1}, world);
  int pictures = 0;
  run.record.on_picture = [&](const ShownPicture&, std::optional<double>) { ++pictures; };
  ASSERT_TRUE(run.world.run_to_end(10s));
  EXPECT_EQ(run.world.sender().restorations(), 1);
  EXPECT_EQ(pictures, 1);
}

TEST(FixedQuantiser, HoldsWhileTheFrameRateGivesWay) {
  WorldOptions world = on_link({.capacity = BitRate::mbps(4), .queue_time = 5s, .delay = 1ms});
  world.stream.control.fixed_qp = codec::Qp{14};
  Scenario run(Shot{.frames = 120}, world);
  ASSERT_TRUE(run.world.run_to_end(10s));
  const RunSummary summary = run.record.summary();
  EXPECT_EQ(summary.qp_min, 14);
  EXPECT_EQ(summary.qp_max, 14);
  EXPECT_LT(summary.shown, 60);
  EXPECT_LT(summary.latency_max, 300ms);
  EXPECT_FALSE(run.record.exact());
}

}  // namespace
}  // namespace airpane::lab
