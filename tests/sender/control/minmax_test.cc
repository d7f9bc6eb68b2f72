// The published algorithm on the paper's own model: slotted time, and a channel that is known.
#include "sender/control/minmax.h"

#include <gtest/gtest.h>

#include <deque>
#include <functional>

#include "common/base/random.h"
#include "sender/control/quantiser_scale.h"

namespace airpane::sender {
namespace {

constexpr int kUnitsPerFrame = 200;
constexpr int kLatencySlots = 12;  // LfN

class SlottedRun {
 public:
  explicit SlottedRun(const MinmaxParameters& parameters = {}) : minmax(parameters) {}

  // `bits` is what a unit takes at quantiser 30.
  void run_frame(int capacity, const std::function<double()>& bits) {
    minmax.begin_frame(kLatencySlots);
    for (int unit = 0; unit < kUnitsPerFrame; ++unit) {
      buffer = std::max<int64_t>(0, buffer - capacity);
      const Minmax::Decision decision =
          minmax.decide({DataSize::bits(buffer), DataSize::bits(capacity * kLatencySlots)});
      const auto size = decision.skip ? 0 : static_cast<int64_t>(bits() * size_ratio({30}, minmax.qp()));
      on_unit(decision);
      minmax.coded(DataSize::bits(size));
      buffer += size;
    }
  }

  Minmax minmax;
  int64_t buffer = 0;
  std::function<void(const Minmax::Decision&)> on_unit = [](const Minmax::Decision&) {};
};

TEST(Minmax, SkipsUntilEmptyThenHoldsThenCoarsensByThree) {
  for (const int hold : {2, 1}) {
    SlottedRun run({.first_qp = {30}, .hold_latencies = hold});
    int draining = 0;
    int holding = 0;
    run.on_unit = [&](const Minmax::Decision& decision) {
      if (decision.skip) ++(run.buffer > 0 ? draining : holding);
    };
    int unit = 0;
    run.run_frame(100, [&] { return unit++ == 0 ? 2001 : 10; });
    EXPECT_EQ(draining, 20);
    EXPECT_EQ(holding, hold * kLatencySlots + 1);
    EXPECT_EQ(run.minmax.qp().value, 33);
    EXPECT_EQ(run.minmax.restorations(), 1);
  }
}

TEST(Minmax, AScanThatIsCutShortDoesNotPassForAFrameThatFits) {
  SlottedRun run({.first_qp = {30}});
  // Half a frame is empty. The other half fits at this quantiser, and not at a finer one.
  const auto whole_frame = [&] {
    int unit = 0;
    run.run_frame(100, [&] { return unit++ < kUnitsPerFrame / 2 ? 0 : 99; });
  };
  whole_frame();
  whole_frame();
  run.minmax.begin_frame(kLatencySlots);
  run.minmax.decide({{}, DataSize::bits(100 * kLatencySlots)});
  run.minmax.coded({});
  run.minmax.cut_frame_short();
  whole_frame();
  EXPECT_EQ(run.minmax.qp().value, 30);
  for (int frame = 0; frame < 2; ++frame) run.run_frame(100, [] { return 0; });
  EXPECT_EQ(run.minmax.qp().value, 28);
}

// Equation 7: the backlog that a restoration clears is at most 2LfN + 1 units, so the decoder has
// caught up, and latency is back at L, by the end of the hold.
TEST(Minmax, LatencyIsBackAtLAfterEachRestoration) {
  Random random(1);
  SlottedRun run;
  int64_t slot = 0;
  int64_t decoder_free = 0;
  std::deque<std::pair<int64_t, int64_t>> queued;  // each coded unit's slot, and the bits up to its end
  int64_t coded_bits = 0;
  int64_t last_buffer = 0;
  bool was_skipping = false;
  int capacity = 0;
  int restorations = 0;
  run.on_unit = [&](const Minmax::Decision& decision) {
    coded_bits += last_buffer;
    // The decoder takes a slot for each unit, once it has arrived and its time L has come.
    for (; !queued.empty() && queued.front().second <= coded_bits - run.buffer; queued.pop_front()) {
      decoder_free = std::max({decoder_free, slot, queued.front().first + kLatencySlots}) + 1;
    }
    if (was_skipping && !decision.skip) {
      EXPECT_EQ(run.buffer, 0);
      EXPECT_LE(decoder_free, slot + kLatencySlots) << "slot " << slot;
      ++restorations;
    }
    was_skipping = decision.skip;
    last_buffer = decision.skip ? 0 : static_cast<int64_t>(100 * size_ratio({30}, run.minmax.qp()));
    if (!decision.skip) queued.emplace_back(slot, coded_bits + last_buffer);
    ++slot;
  };
  for (int frame = 0; frame < 600; ++frame) {
    if (frame % 20 == 0) capacity = random.between(20, 400);
    run.run_frame(capacity, [] { return 100; });
  }
  EXPECT_GT(restorations, 20);
}

TEST(Minmax, TheVirtualBufferLowersTheQuantiserOnlyWhileThatWouldFit) {
  SlottedRun run({.first_qp = {40}});
  std::vector<int> quantisers;
  for (int frame = 0; frame < 9; ++frame) {
    run.run_frame(101, [] { return 100; });
    quantisers.push_back(run.minmax.qp().value);
  }
  EXPECT_EQ(quantisers, (std::vector{40, 40, 38, 36, 34, 32, 30, 30, 30}));
  EXPECT_EQ(run.minmax.restorations(), 0);
}

TEST(Minmax, RefinesOnlyWhileTheBufferIsNearlyEmpty) {
  Minmax minmax({});
  minmax.begin_frame(kLatencySlots);
  EXPECT_TRUE(minmax.decide({DataSize::bits(149), DataSize::bits(1000)}).may_refine);
  EXPECT_FALSE(minmax.decide({DataSize::bits(151), DataSize::bits(1000)}).may_refine);
}

TEST(QuantiserScale, StepsOverTheFinestLossyQuantisers) {
  EXPECT_EQ(coarser(codec::kLosslessQp, 3), kFinestLossyQp);
  EXPECT_EQ(finer({11}, 2), kFinestLossyQp);
  EXPECT_EQ(finer(kFinestLossyQp, 2), codec::kLosslessQp);
  EXPECT_EQ(coarser({56}, 3), codec::kCoarsestQp);
}

}  // namespace
}  // namespace airpane::sender
