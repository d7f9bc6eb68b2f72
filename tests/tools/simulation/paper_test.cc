// The paper's claims.
#include <set>

#include "sender/control/quantiser_scale.h"
#include "tests/tools/simulation/scenario.h"
#include "tools/lab/virtual_world/consecutive_search.h"

namespace airpane::lab {
namespace {

// Theorem 1: no choice of a quantiser for each unit has a lower maximum than the consecutive search's.
TEST(Theorems, ConsecutiveSearchFindsTheLeastMaximum) {
  constexpr int kUnits = 5;
  constexpr int kLevels = 4;
  constexpr std::array<codec::Qp, kLevels> kCandidates{{{0}, {1}, {2}, {3}}};
  std::set<int> answers;
  for (uint64_t seed = 0; seed < 60; ++seed) {
    Random random(seed);
    std::vector<CapacityStep> steps;
    steps.reserve(2 * kUnits);
    for (int slot = 0; slot < 2 * kUnits; ++slot)
      steps.push_back({slot * 1ms, BitRate::bps(random.between(0, 60) * 1e3)});
    std::array<std::array<int, kLevels>, kUnits> bits{};
    for (auto& sizes : bits) {
      for (int q = kLevels - 1, size = 0; q >= 0; --q) sizes[q] = size += random.between(1, 22);
    }
    const Schedule capacity(steps);
    const auto fits = [&](const std::array<int, kUnits>& choice) {
      ForeseeingBuffer buffer(capacity);
      for (int t = 0; t < kUnits; ++t) {
        if (!buffer.add(t * 1ms, DataSize::bits(bits[t][choice[t]]), (t + 2) * 1ms)) return false;
      }
      return true;
    };

    int least_maximum = kLevels;
    for (int code = 0; code < 1 << (2 * kUnits); ++code) {
      std::array<int, kUnits> choice{};
      for (int t = 0; t < kUnits; ++t) choice[t] = code >> (2 * t) & 3;
      if (std::ranges::max(choice) < least_maximum && fits(choice)) least_maximum = std::ranges::max(choice);
    }
    const std::optional<codec::Qp> found = consecutive_search(kCandidates, [&](codec::Qp qp) {
      return fits({qp.value, qp.value, qp.value, qp.value, qp.value});
    });
    EXPECT_EQ(found.value_or(codec::Qp{kLevels}).value, least_maximum) << "seed " << seed;
    answers.insert(least_maximum);
  }
  EXPECT_GE(answers.size(), 4U);
}

int oracle_for(const Shot& shot, const WorldOptions& world) {
  return oracle_quantiser({.open_clip = [&] { return std::make_unique<ShotClip>(std::vector{shot}); },
                           .capacity = world.link.capacity,
                           .latency_budget = *world.stream.link.latency_budget,
                           .stream = world.stream})
      .value()
      .value;
}

// Theorem 2.
TEST(Theorems, ThePapersQuantiserStaysBelowTheOraclesPlusOneStep) {
  const Shot shot{.size = {480, 270}, .frames = 30};
  for (const bool raster : {false, true}) {
    for (const double mbps : {4, 7, 12, 20}) {
      WorldOptions world = on_link({.capacity = BitRate::mbps(mbps)}, sender::RateControl::kPaper);
      world.stream.link.latency_budget = 6ms;
      world.stream.control.raster = raster;
      Scenario run(shot, world);
      ASSERT_TRUE(run.world.run_to_end(10s));
      const int oracle = oracle_for(shot, world);
      EXPECT_GT(run.world.sender().restorations(), 0);
      EXPECT_LT(run.record.summary().qp_max, oracle + 3) << mbps << " Mbit/s, raster: " << raster;
      EXPECT_GT(run.record.summary().qp_max, oracle - 9) << mbps << " Mbit/s, raster: " << raster;
    }
  }
}

TEST(Theorems, TheDefaultSettlesWithin2OfTheOracleIn10Frames) {
  const Shot shot{.size = {480, 270}, .frames = 40};
  for (const double mbps : {4, 8, 16}) {
    WorldOptions world = on_link({.capacity = BitRate::mbps(mbps), .delay = 1ms});
    world.stream.link.latency_budget = 5ms;
    Scenario run(shot, world);
    ASSERT_TRUE(run.world.run_to_end(10s));
    const RunSummary settled = run.record.summary(run.record.frames().at(10).captured - World::kBeginning);
    const int oracle = oracle_for(shot, world);
    EXPECT_LE(settled.qp_max, oracle + 2) << mbps;
    EXPECT_GE(settled.qp_min, oracle - 2) << mbps;
  }
}

TEST(PaperController, RestoresSettlesAndEndsExactOnALossyLink) {
  Scenario run(
      {.size = {960, 540}, .frames = 90},
      on_link({.capacity = BitRate::mbps(20), .delay = 2ms, .loss = 0.02}, sender::RateControl::kPaper));
  ASSERT_TRUE(run.world.run_to_end(20s));
  EXPECT_GT(run.world.sender().restorations(), 0);
  EXPECT_LT(run.record.summary(600ms).latency_max, 60ms);
  EXPECT_TRUE(run.record.exact());
}

TEST(PaperController, FramesAreOnTimeAgainOnceARestorationIsOver) {
  WorldOptions world = on_link({.capacity = Schedule({{0s, BitRate::mbps(30)}, {500ms, BitRate::mbps(8)}})},
                               sender::RateControl::kPaper);
  world.stream.link.latency_budget = 4ms;
  world.stream.control.raster = true;
  Scenario run({.size = {480, 270}, .frames = 70}, world);
  ASSERT_TRUE(run.world.run_to_end(10s));
  int recoveries = 0;
  const std::vector<SimulatedFrame>& frames = run.record.frames();
  for (size_t i = 1; i + 1 < frames.size(); ++i) {
    if (!frames[i - 1].report->restoring || frames[i].report->restoring || frames[i + 1].report->restoring)
      continue;
    EXPECT_LE(frames[i].latency(kNever), frames[i].report->budget) << "frame " << i;
    ++recoveries;
  }
  EXPECT_GE(recoveries, 2);
}

}  // namespace
}  // namespace airpane::lab
