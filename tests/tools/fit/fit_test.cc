#include <gmock/gmock.h>

#include <cmath>

#include "tests/support/scratch_folder.h"
#include "tools/lab/fit/command.h"
#include "tools/lab/fit/findings.h"
#include "tools/lab/fit/later_frames.h"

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

TEST(LaterFrames, TheBestSharingGivesTimeToTheFramesThatGainMost) {
  // A millisecond saves 50 bits in the first frame, and 10 in the second. Its middle range is never worth it.
  const RangeCosts frames{{{1, 200}, {3, 100}}, {{1, 100}, {2, 99}, {3, 80}}};
  EXPECT_NEAR(fewest_bits_within(frames, 1), 300, 1e-6);
  EXPECT_NEAR(fewest_bits_within(frames, 3), 250, 1e-6);
  EXPECT_NEAR(fewest_bits_within(frames, 4), 200, 1e-6);
  EXPECT_NEAR(fewest_bits_within(frames, 5), 190, 1e-6);
  EXPECT_NEAR(fewest_bits_within(frames, 9), 180, 1e-6);
}

TEST(LaterFrames, TellsBothMissesAndThePlannersGap) {
  const LaterFrames later{.held = {18, 44e4},
                          .planned = {{0.6, 4ms, {10, 33e4}}},
                          .by_range = {{{1, 2e5}, {9, 1e5}}, {{1, 2e5}, {9, 1.5e5}}}};
  const std::string text = later_frames_text(later, known_grid(), {BitRate::mbps(10), 20ms, 0.125});
  EXPECT_THAT(text, HasSubstr("11.00 Mbit/s (+10% against the limit), 18.00 ms a frame (-10%)"));
  EXPECT_THAT(text, HasSubstr("time +25%, bits +10.0%, a gap of about 0."));
}

int run_fit(const std::string& input, const std::string& plot, std::vector<const char*> flags = {}) {
  flags.insert(flags.begin(), {"lab", "fit", input.c_str(), "--out", plot.c_str(), "--size", "96x64",
                               "--max-range", "4", "--min-qp", "34"});
  return run_program("lab", "", static_cast<int>(flags.size()), flags.data(), add_fit_command);
}

TEST(FitCommand, PlotsTheRealEncoder) {
  const test::ScratchFolder folder;
  testing::internal::CaptureStdout();
  const int status =
      run_fit("pattern:video", folder.path("fit.svg"), {"--later-frames", "20", "--encode-budget", "10000"});
  const std::string text = testing::internal::GetCapturedStdout();
  EXPECT_THAT(text, HasSubstr("R² over 27 settings"));
  EXPECT_THAT(text, HasSubstr("held for the next 20 frames"));
  EXPECT_THAT(text, HasSubstr("(80% of a full search): time "));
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
