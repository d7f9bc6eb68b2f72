// Losses, outages, restarts and long runs.
#include <malloc.h>

#include "tests/tools/simulation/scenario.h"

namespace airpane::lab {
namespace {

const LinkSettings kOfficeLink{.capacity = BitRate::mbps(20), .delay = 2ms};
const Shot kSmallVideo{.size = {160, 96}};

TEST(Recovery, ALostLastPacketOnAStillScreenIsRepairedInAFewRoundTrips) {
  Scenario run({{.pattern = "bars", .size = {32, 16}, .frames = 1, .pause = 1s},
                {.pattern = "video", .size = {32, 16}, .frames = 1, .pause = kForEver},
                {.frames = 1}},
               on_link(kOfficeLink));
  run.world.run_for(500ms);
  run.world.run_for(run.world.source().next_due() - run.world.now() - 1us);
  run.world.change_link([](LinkSettings& link) { link.loss = 1; });
  run.world.run_for(2ms);
  run.world.change_link([](LinkSettings& link) { link.loss = 0; });
  ASSERT_GT(run.world.link().counters().lost, 0U);
  ASSERT_FALSE(run.record.exact());
  EXPECT_LT(run.time_until_exact(), 3 * 4ms + 3ms);
}

TEST(Recovery, ACurrentFrameShowsWithin100MsOfAnOutagesEnd) {
  // A link either loses what it is given, or keeps it queued until it is back.
  for (const bool queues : {false, true}) {
    for (const Duration length : {30ms, 90ms, 400ms, 3000ms, 40'000ms}) {
      WorldOptions world = on_link(kOfficeLink);
      const Duration end = 500ms + length;
      if (queues) {
        world.link.capacity =
            Schedule({{0s, BitRate::mbps(20)}, {500ms, BitRate{}}, {end, BitRate::mbps(20)}});
      } else {
        world.link.outages = {{500ms, length}};
      }
      Scenario run(Shot{.size = length < 10s ? Size{320, 180} : Size{48, 32}}, world);
      run.world.run_for(end);
      bool current = false;
      run.record.on_picture = [&](const ShownPicture& shown, std::optional<double> psnr) {
        const Instant captured = run.record.frames().at(shown.picture.info.frame).captured;
        current = current ||
                  (shown.time - captured < 60ms && captured - World::kBeginning > end - 17ms && psnr > 25);
      };
      run.world.run_for(100ms);
      EXPECT_TRUE(current) << to_ms(length) << " ms, queued: " << queues;
    }
  }
}

TEST(Recovery, HeavyLossAndALongRoundTripStillEndExact) {
  for (const sender::RateControl algorithm : {sender::RateControl::kDefault, sender::RateControl::kPaper}) {
    for (const auto& [loss, delay] : {std::pair{0.3, 1ms}, std::pair{0.0, 40ms}, std::pair{0.3, 40ms}}) {
      WorldOptions world = on_link({.capacity = BitRate::mbps(20), .delay = delay, .loss = loss}, algorithm);
      Scenario run({.size = {160, 96}, .frames = 60}, world);
      ASSERT_TRUE(run.world.run_to_end(30s)) << loss << " " << delay.count();
      EXPECT_TRUE(run.record.exact()) << loss << " " << delay.count();
    }
  }
}

class Reconnection : public testing::Test {
 protected:
  static WorldOptions sealed() {
    WorldOptions world = on_link(kOfficeLink);
    world.sealed = true;
    return world;
  }

  void SetUp() override {
    run_.record.on_picture = [this](const ShownPicture&, std::optional<double> psnr) {
      exact_ = psnr == kExactDb;
    };
  }
  void expect_exact_within(Duration limit) {
    exact_ = false;
    run_.world.run_for(limit);
    EXPECT_TRUE(exact_);
  }

  Scenario run_{then_still({.size = {160, 96}, .frames = 5}), sealed()};
  bool exact_ = false;
};

TEST_F(Reconnection, TheSenderMayStartFirst) {
  run_.world.kill_receiver();
  run_.world.run_for(5s);
  run_.world.start_receiver();
  expect_exact_within(600ms);
}

TEST_F(Reconnection, ARestartedReceiverGetsAStillScreenAgain) {
  for (const Duration gone : {0ms, 100ms, 5000ms}) {
    run_.world.run_for(1s);
    run_.world.kill_receiver();
    run_.world.run_for(gone);
    run_.world.start_receiver();
    expect_exact_within(1s);
  }
}

TEST(Restart, ASenderThatWasKilledIsTakenBack) {
  Scenario run(kSmallVideo, on_link(kOfficeLink));
  run.world.run_for(500ms);
  run.world.kill_sender();
  run.world.start_sender();
  run.world.run_for(1500ms);
  const RunSummary after = run.summary_of_next(300ms);
  EXPECT_EQ(after.shown, after.frames);
}

TEST(Roaming, TheStreamFollowsASenderWhoseAddressChanges) {
  Scenario run(kSmallVideo, on_link(kOfficeLink));
  run.world.run_for(500ms);
  run.world.sender_host().change_address();
  const RunSummary after = run.summary_of_next(300ms);
  EXPECT_EQ(after.shown, after.frames);
  EXPECT_LT(after.latency_max, 30ms);
}

TEST(Start, ALongRoundTripIsNotTakenForSilence) {
  const auto warns = [](const LinkSettings& link) {
    testing::internal::CaptureStderr();
    Scenario(Shot{.size = {64, 48}}, on_link(link)).world.run_for(3s);
    return testing::internal::GetCapturedStderr().find("no receiver answers") != std::string::npos;
  };
  EXPECT_FALSE(warns({.capacity = BitRate::mbps(400), .delay = 200ms}));
  EXPECT_TRUE(warns({.loss = 1}));
}

TEST(LongRun, ADayWithWrappingCountersAndDriftGrowsNeitherLatencyNorMemory) {
  WorldOptions options = on_link({.capacity = BitRate::mbps(20), .delay = 2ms, .loss = 0.01});
  options.counter_origin = (uint64_t{1} << 32) - 5000;
  options.receiver = {.clock_offset = 9999h, .clock_drift = 200e-6};
  ShotClip clip({{.pattern = "noise", .size = {16, 16}, .interval = 5s}});
  World world(clip, options);
  Instant captured;
  world.source().on_frame = [&](int64_t, Instant time) { captured = time; };
  Duration total_latency{};
  Duration worst_error{};
  int pictures = 0;
  world.on_picture = [&](const ShownPicture& shown) {
    const receiver::PictureInfo& info = shown.picture.info;
    if (info.refinement) return;
    const Duration latency = shown.time - captured;
    worst_error = std::max(worst_error, std::chrono::abs(info.times.decoded - info.times.captured - latency));
    total_latency += latency;
    ++pictures;
  };
  const auto mean_over_an_hour = [&] {
    total_latency = {};
    pictures = 0;
    world.run_for(1h);
    EXPECT_NEAR(pictures, 720, 1);
    return total_latency / std::max(pictures, 1);
  };

  const Duration first = mean_over_an_hour();
  world.run_for(1h);
  const size_t memory = mallinfo2().uordblks;
  world.run_for(21h);
  EXPECT_LT(mean_over_an_hour(), first + 500us);
  EXPECT_LE(mallinfo2().uordblks, memory + 16'384);
  EXPECT_LT(worst_error, 300us);
}

}  // namespace
}  // namespace airpane::lab
