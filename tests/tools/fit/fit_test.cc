#include <gmock/gmock.h>

#include <cmath>

#include "tests/support/scratch_folder.h"
#include "tools/lab/fit/command.h"
#include "tools/lab/fit/findings.h"

namespace airpane::lab {
namespace {

using testing::HasSubstr;

// A longer range saves bits and takes time.
Grid known_grid() {
  Grid grid{{1600, 1600}, 20ms};
  for (int range = 1; range <= 64; range *= 2) {
    for (int qp = 18; qp <= 34; ++qp) {
      const double step = sender::quantiser_step(qp);
      const double deviation = 10 * std::exp(-0.125 * range) + 8 + 0.05 * step;
      const sender::RateDistortion coded = sender::quantised_block(deviation, step);
      const double positions = 5 * std::sqrt(range);
      grid.points.push_back(
          {range, qp, {deviation, coded.bits, coded.squared_error, positions, 1 + positions / 10}});
    }
  }
  return grid;
}

TEST(Optimiser, FindsTheGridsBestInAFewTrials) {
  const Grid grid = known_grid();
  for (const double share : {0.6, 0.7, 0.8}) {
    for (const Duration time : {22ms, 33ms, 99ms}) {
      const CodingLimits limits{rate_across(grid, share), time};
      const OptimiserAnswer answer = optimise(grid, fit_model(grid), limits);
      EXPECT_NEAR(psnr_db(answer.point.value().outcome.squared_error),
                  psnr_db(best_on_grid(grid, limits).value().outcome.squared_error), 0.2);
      EXPECT_LE(grid.rate(answer.point.value().outcome), limits.rate);
      EXPECT_LE(grid.time(answer.point.value().outcome), time);
      EXPECT_LE(answer.trials, 6);
    }
  }
}

TEST(Optimiser, AnEighthOfThePowerHalvesTheTimeForSearching) {
  const Grid grid = known_grid();
  const BitRate rate = rate_across(grid, 0.7);
  EXPECT_GE(optimise(grid, fit_model(grid), {rate, 42ms, 1}).point.value().range, 16);
  EXPECT_LE(optimise(grid, fit_model(grid), {rate, 42ms, 0.125}).point.value().range, 4);
}

TEST(Optimiser, SaysWhenNothingKeepsToTheLimits) {
  const Grid grid = known_grid();
  EXPECT_THAT(findings_text(grid, fit_model(grid), {BitRate::bps(10), 1ms}),
              testing::ContainsRegex("SQP +found no setting"));
}

TEST(Fit, RSquaredTellsAGoodModelFromABadOne) {
  const Grid grid = known_grid();
  sender::CodingModel model = fit_model(grid);
  EXPECT_GT(r_squared(grid, model, &sender::Outcome::bits), 0.99);
  GridPoint wrong = grid.points.front();
  wrong.outcome.bits *= 2;
  model.correct({wrong.setting(), wrong.outcome}, 1);
  EXPECT_LT(r_squared(grid, model, &sender::Outcome::bits), 0);
}

int run_fit(const std::string& input, const std::string& plot, std::vector<const char*> flags = {}) {
  flags.insert(flags.begin(), {"lab", "fit", input.c_str(), "--out", plot.c_str(), "--size", "96x64",
                               "--max-range", "4", "--min-qp", "34"});
  return run_program("lab", "", static_cast<int>(flags.size()), flags.data(), add_fit_command);
}

TEST(FitCommand, PlotsTheRealEncoder) {
  const test::ScratchFolder folder;
  testing::internal::CaptureStdout();
  const int status = run_fit("pattern:video", folder.path("fit.svg"));
  EXPECT_THAT(testing::internal::GetCapturedStdout(), HasSubstr("R² over 27 settings"));
  EXPECT_EQ(status, 0);
  EXPECT_THAT(test::read_file(folder.path("fit.svg")), HasSubstr("Residual deviation (R² 0."));
}

TEST(FitCommand, RefusesWhatCannotBeFittedAndHarmsNoFile) {
  const test::ScratchFolder folder;
  const std::string frames(sizeof(Pixel) * 96 * 64 * 3, 'a');
  const std::string still = folder.write("still", frames);
  const std::string plot = folder.write("fit.svg", "earlier");
  EXPECT_EQ(run_fit(still, plot), 1);
  EXPECT_EQ(run_fit(still, plot, {"--skip", "1"}), 1);
  EXPECT_EQ(run_fit(still, plot, {"--max-qp", "30"}), 2);
  EXPECT_EQ(run_fit(still, still), 2);
  EXPECT_EQ(test::read_file(plot), "earlier");
  EXPECT_EQ(test::read_file(still), frames);
}

}  // namespace
}  // namespace airpane::lab
