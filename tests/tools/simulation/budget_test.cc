// The encode and power budgets, on a processor whose speed is known.
#include <gmock/gmock.h>

#include "tests/tools/simulation/scenario.h"

namespace airpane::lab {
namespace {

using sender::CodingMode;

constexpr Duration kBudgetedSpan = 2s;
constexpr int kBudgetedFrames = 120;

// A frame takes 4.8 ms to code.
WorldOptions on_slow_processor(CodingMode mode, const sender::ControlOptions& control) {
  return {.link = {.capacity = BitRate::mbps(20), .delay = 1ms},
          .stream = {.control = control, .mode = mode},
          .sender = {.cost = {.per_mb = 200us}}};
}

struct BudgetedRun {
  explicit BudgetedRun(const WorldOptions& options) {
    testing::internal::CaptureStderr();
    Scenario run(then_still({.size = {96, 64}, .frames = kBudgetedFrames}), options);
    run.record.on_report = [&](const sender::PictureReport& report) {
      spent += report.encode_time;
      coded += report.dropped || report.refinement ? 0 : 1;
    };
    run.world.run_for(kBudgetedSpan);
    run.record.on_report = [](const sender::PictureReport&) {};
    if (!options.stream.control.fixed_qp) run.time_until_exact(5s);
    exact_at_rest = run.record.exact();
    messages = testing::internal::GetCapturedStderr();
  }

  Duration spent{};
  int coded = 0;
  bool exact_at_rest = false;
  std::string messages;
};

TEST(Budget, TooSmallAOneLowersTheFrameRateAndSaysSoWhateverTheSettings) {
  for (const CodingMode mode : {CodingMode::kAuto, CodingMode::kIntra, CodingMode::kMotion}) {
    for (sender::ControlOptions control : std::vector<sender::ControlOptions>{
             {}, {.algorithm = sender::RateControl::kPaper}, {.fixed_qp = codec::Qp{30}}}) {
      const BudgetedRun unbounded(on_slow_processor(mode, control));
      EXPECT_EQ(unbounded.messages, "");
      control.encode_budget = scaled(unbounded.spent / kBudgetedFrames, 0.7);
      const BudgetedRun run(on_slow_processor(mode, control));
      EXPECT_NEAR(to_seconds(run.spent) / to_seconds(unbounded.spent), 0.7, 0.7 * 0.05);
      EXPECT_LT(run.coded, unbounded.coded);
      EXPECT_THAT(run.messages, testing::ContainsRegex("--encode-budget .* lowering the frame rate"));
      EXPECT_TRUE(run.exact_at_rest || control.fixed_qp);
    }
  }
}

TEST(Budget, AnAmpleOneCostsNoFrame) {
  const BudgetedRun run(on_slow_processor(CodingMode::kMotion, {.encode_budget = 6ms, .power_budget = 0.5}));
  EXPECT_EQ(run.coded, BudgetedRun(on_slow_processor(CodingMode::kMotion, {})).coded);
  EXPECT_EQ(run.messages, "");
}

TEST(Budget, PowerIsAShareOfOneCoreOverAllThreads) {
  for (const int threads : {1, 2}) {
    WorldOptions options = on_slow_processor(CodingMode::kAuto, {.power_budget = 0.1});
    options.stream.threads = threads;
    const BudgetedRun run(options);
    EXPECT_NEAR(to_seconds(run.spent * threads) / to_seconds(kBudgetedSpan), 0.1, 0.01);
    EXPECT_THAT(run.messages, testing::HasSubstr("--power-budget"));
  }
}

}  // namespace
}  // namespace airpane::lab
