// Forward error correction, from end to end.
#include "tests/tools/simulation/scenario.h"

namespace airpane::lab {
namespace {

// Either source fills it, and the noise with far less work.
const LinkSettings kFarLink{.capacity = BitRate::mbps(12), .delay = 20ms};
const Shot kSmallNoise{.pattern = "noise", .size = {128, 80}};

WorldOptions far_world(double loss) {
  WorldOptions world = on_link(kFarLink);
  world.link.loss = loss;
  return world;
}

WorldOptions without_repair(WorldOptions world) {
  world.receiver_features = world.receiver_features.without(wire::Feature::kRepair);
  return world;
}

RunSummary settled_run(const WorldOptions& world, Duration span = 2s, const Shot& shot = kSmallNoise) {
  Scenario run(shot, world);
  run.world.run_for(1s);
  return run.summary_of_next(span);
}

TEST(RepairPackets, SaveTheRoundTripThatALossWouldCost) {
  const RunSummary clean = settled_run(far_world(0), 2s, Shot{});
  const RunSummary repaired = settled_run(far_world(0.02), 2s, Shot{});
  EXPECT_EQ(clean.repair_packets, 0);
  EXPECT_LE(to_ms(repaired.latency_p95), 1.25 * to_ms(clean.latency_p95));
  EXPECT_GE(repaired.psnr_mean_db, clean.psnr_mean_db - 1.5);
  EXPECT_EQ(repaired.shown, repaired.frames);
  EXPECT_GT(settled_run(without_repair(far_world(0.02))).latency_p95, clean.latency_p95 + 30ms);
}

TEST(RepairPackets, DoNoHarmUnderBurstsOrHeavyLoss) {
  WorldOptions bursts = far_world(0);
  bursts.link.burst_loss = 0.01;
  for (const WorldOptions& world : {bursts, far_world(0.1)}) {
    const RunSummary repaired = settled_run(world, 3s);
    EXPECT_GT(repaired.repair_packets, 0);
    EXPECT_LE(to_ms(repaired.latency_p95), to_ms(settled_run(without_repair(world), 3s).latency_p95));
  }
}

TEST(RepairPackets, AreNotSentOnAShortPathOrToThePaperOrWithoutAgreement) {
  WorldOptions near = far_world(0.05);
  near.link.delay = 1ms;
  WorldOptions paper = far_world(0.05);
  paper.stream.control.algorithm = sender::RateControl::kPaper;
  for (const WorldOptions& world : {near, paper, without_repair(far_world(0.05))}) {
    const RunSummary run = settled_run(world, 300ms);
    EXPECT_GT(run.retransmissions, 0);
    EXPECT_EQ(run.repair_packets, 0);
  }
}

TEST(RepairPackets, HideNoLossFromTheEstimateAndStayWithinTheRateLimit) {
  WorldOptions world = far_world(0.1);
  world.stream.link.max_rate = BitRate::mbps(8);
  Scenario run(kSmallNoise, world);
  run.world.run_for(1500ms);
  EXPECT_LE(run.rate_over(1s).in_mbps() / 0.9, 8 * 1.03);
  const sender::PictureReport& report = run.record.frames().at(100).report.value();
  EXPECT_GT(report.repair_packets, 0);
  EXPECT_NEAR(report.loss, 0.1, 0.04);
}

TEST(RepairPackets, EndWhenTheLossDoes) {
  Scenario run(kSmallNoise, far_world(0.02));
  EXPECT_GT(run.summary_of_next(1s).repair_packets, 0);
  run.world.change_link([](LinkSettings& link) { link.loss = 0; });
  run.world.run_for(8s);
  EXPECT_EQ(run.summary_of_next(300ms).repair_packets, 0);
}

}  // namespace
}  // namespace airpane::lab
