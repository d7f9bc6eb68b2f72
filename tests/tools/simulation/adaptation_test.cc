// How the default controller follows a link.
#include "tests/tools/simulation/scenario.h"

namespace airpane::lab {
namespace {

// Its lossless rate is several times what these links carry.
const Shot kBusyVideo{.size = {640, 360}};

void set_capacity(Scenario& run, double mbps) {
  run.world.change_link([&](LinkSettings& link) { link.capacity = BitRate::mbps(mbps); });
}

TEST(Adaptation, LatencyIsBackInBudgetWithin200MsOfATenfoldFall) {
  for (const Duration phase : {0ms, 6ms, 12ms}) {
    Scenario run(
        kBusyVideo,
        on_link({.capacity = BitRate::mbps(40), .queue_size = DataSize::bytes(1 << 20), .delay = 1ms}));
    run.world.run_for(300ms + phase);
    set_capacity(run, 4);
    run.world.run_for(200ms);
    const RunSummary after = run.summary_of_next(300ms);
    EXPECT_EQ(after.late, 0) << to_ms(phase);
  }
}

TEST(Adaptation, TheProbeDoesNotFloodAVerySlowLink) {
  for (const double mbps : {0.1, 0.2, 0.4}) {
    Scenario run(kBusyVideo, on_link({.capacity = BitRate::mbps(mbps), .delay = 2ms}));
    run.world.run_for(4s);
    const RunSummary summary = run.record.summary(0s, 3s);
    EXPECT_GT(summary.shown, 10) << mbps;
    EXPECT_LT(summary.latency_max, 500ms) << mbps;
  }
}

TEST(Adaptation, MostOfATenfoldRiseIsInUseWithin500Ms) {
  Scenario run(kBusyVideo, on_link({.capacity = BitRate::mbps(4), .delay = 1ms}));
  run.world.run_for(400ms);
  set_capacity(run, 40);
  run.world.run_for(400ms);
  EXPECT_GT(run.rate_over(100ms).in_mbps(), 0.8 * 40);
}

TEST(Adaptation, IsNotFooledByLossAggregationJitterOrTheEncodersGaps) {
  const LinkSettings plain{.capacity = BitRate::mbps(20), .delay = 2ms};
  std::vector<WorldOptions> worlds(6, on_link(plain));
  worlds[0].link.loss = 0.05;
  worlds[1].link.aggregation = 4ms;
  worlds[2].link.jitter = 4ms;
  worlds[3].link.reordering = 0.05;
  worlds[4].link.burst = DataSize::bytes(16'000);
  worlds[5].sender.cost.per_mb = 11us;
  for (size_t i = 0; i < worlds.size(); ++i) {
    Scenario run(kBusyVideo, worlds[i]);
    run.world.run_for(400ms);
    const Duration from = run.world.elapsed();
    EXPECT_GT(run.rate_over(700ms).in_mbps(), i == 5 ? 10 : 13) << "case " << i;
    const RunSummary summary = run.record.summary(from, from + 600ms);
    EXPECT_GE(summary.shown, summary.frames * 9 / 10) << "case " << i;
    EXPECT_LT(summary.latency_p95, 42ms) << "case " << i;
  }
}

TEST(Adaptation, TheEstimateSurvivesAStillScreen) {
  Scenario run({{.size = {320, 180}, .frames = 20, .pause = 60s}, kBusyVideo},
               on_link({.capacity = BitRate::mbps(20), .delay = 1ms}));
  run.world.run_for(60s);
  const RunSummary after = run.summary_of_next(600ms);
  EXPECT_EQ(after.late, 0);
  EXPECT_NEAR(run.record.frames().at(20).report->capacity.in_mbps(), 20, 1);
}

TEST(Adaptation, QualityIsSteadyOnASteadyScene) {
  Scenario run(kBusyVideo, on_link({.capacity = BitRate::mbps(15), .delay = 1ms}));
  run.world.run_for(200ms);
  const RunSummary steady = run.summary_of_next(600ms);
  EXPECT_LE(steady.qp_max - steady.qp_min, 1);
  EXPECT_EQ(steady.late, 0);
  for (const SimulatedFrame& frame : run.record.frames()) {
    if (!frame.report) continue;
    const sender::PictureTally& tally = frame.report->tally;
    EXPECT_EQ(tally.qp_sum, tally.qp_max * tally.work.mbs) << "frame " << frame.report->frame;
  }
}

TEST(Adaptation, AVerySlowLinkLowersTheFrameRateEvenly) {
  Scenario run(kBusyVideo, on_link({.capacity = BitRate::mbps(0.7), .queue_time = 1s, .delay = 1ms}));
  run.world.run_for(2s);
  std::vector<int64_t> gaps;
  int64_t last = 0;
  for (const SimulatedFrame& frame : run.record.frames()) {
    if (!frame.psnr_db) continue;
    EXPECT_EQ(frame.report->skipped_mbs, 0);
    EXPECT_GT(*frame.psnr_db, 25);
    if (last > 20) gaps.push_back(frame.report->frame - last);
    last = frame.report->frame;
  }
  ASSERT_GT(gaps.size(), 5U);
  EXPECT_GE(std::ranges::min(gaps), 2);
  EXPECT_LE(std::ranges::max(gaps) - std::ranges::min(gaps), 1);
}

TEST(Adaptation, MaxRateHoldsForRefinementToo) {
  WorldOptions world = on_link({.capacity = BitRate::mbps(1000), .delay = 1ms});
  world.stream.link.max_rate = BitRate::mbps(5);
  Scenario run(then_still({.size = {640, 360}, .frames = 15}), world);
  for (int i = 0; i < 5; ++i) EXPECT_LT(run.rate_over(100ms).in_mbps(), 5.2) << i;
  EXPECT_FALSE(run.record.exact());
  EXPECT_LT(run.time_until_exact(), 2s);
}

TEST(Adaptation, AFastLinkIsExactWhileMovingUnlessTheProcessorIsTheLimit) {
  WorldOptions world = on_link({.capacity = BitRate::mbps(2000), .delay = 100us});
  Scenario quick(Shot{}, world);
  EXPECT_EQ(quick.summary_of_next(100ms).psnr_min_db, kExactDb);

  world.receiver.cost = {.per_mb = 16us, .per_kilobyte = 200us};
  Scenario slow(Shot{}, world);
  slow.world.run_for(200ms);
  const RunSummary summary = slow.summary_of_next(200ms);
  EXPECT_GT(summary.qp_min, 0);
  EXPECT_GT(summary.psnr_min_db, 41);
  EXPECT_EQ(summary.late, 0);
}

TEST(Adaptation, NeitherStarvesBesideABulkTcpFlow) {
  for (const Duration queue : {20ms, 100ms}) {
    Scenario run(
        Shot{.size = {480, 270}},
        on_link({.capacity = BitRate::mbps(20), .queue_time = queue, .delay = 3ms, .tcp_flow = true}));
    run.world.run_for(1500ms);
    const DataSize tcp_before = run.world.link().counters().tcp_size;
    EXPECT_GT(run.rate_over(2s).in_mbps(), 4) << to_ms(queue);
    EXPECT_GT(((run.world.link().counters().tcp_size - tcp_before) / Duration(2s)).in_mbps(), 4)
        << to_ms(queue);
  }
}

TEST(Adaptation, APathMtuOf1280DropsNothing) {
  WorldOptions world = on_link({.capacity = BitRate::mbps(3000), .mtu = 1280, .header_bytes = 48});
  world.sealed = true;
  Scenario run({.pattern = "noise", .frames = 5}, world);
  ASSERT_TRUE(run.world.run_to_end(5s));
  EXPECT_EQ(run.world.link().counters().oversized + run.world.return_link().counters().oversized, 0U);
}

}  // namespace
}  // namespace airpane::lab
