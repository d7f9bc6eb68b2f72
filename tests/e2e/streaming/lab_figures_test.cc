// The lab's figures, from its real commands, in virtual time.
#include <gtest/gtest.h>

#include <cmath>

#include "tests/e2e/programs/programs.h"

namespace airpane::test {
namespace {

class LabFigures : public testing::Test {
 protected:
  StatsLine simulate(Words flags) const {
    flags.insert(flags.begin(), {"simulate", "--source", "pattern:video", "--size", "160x96", "--frames",
                                 "60", "--no-oracle", "--json", "--out", folder_.path()});
    Program lab("airpane-lab", flags, {.output = folder_.path("printed")});
    EXPECT_EQ(lab.wait(), 0) << lab.log();
    return read_stats(folder_.path("printed")).at(0);
  }
  // Of the last simulation.
  StatsLine report() const {
    Program lab("airpane-lab", {"report", folder_.path(), "--out", folder_.path("report")},
                {.output = "/dev/null"});
    EXPECT_EQ(lab.wait(), 0) << lab.log();
    std::string summary = read_file(folder_.path("report/summary.json"));
    std::erase(summary, '\n');
    return read_stats(folder_.write("line", summary + "\n")).at(0);
  }
  // Those whose latency is within the clocks' error of their budget.
  int frames_too_close_to_call() const {
    std::map<double, double> budget_ms;
    for (const StatsLine& line : read_stats(folder_.path("send.jsonl")))
      budget_ms.try_emplace(line.at("frame"), line.at("budget_ms"));
    int count = 0;
    for (const StatsLine& line : read_stats(folder_.path("recv.jsonl"))) {
      const double margin_ms = std::abs(line.at("latency_ms") - budget_ms.at(line.at("frame")));
      if (line.at("refinement") == 0 && margin_ms <= line.at("clock_error_ms")) ++count;
    }
    return count;
  }

  ScratchFolder folder_;
};

TEST_F(LabFigures, ThirtyMoreMillisecondsOnTheLinkShowAsThirtyMore) {
  const auto median_with = [&](const char* delay_ms) {
    simulate({"--delay", delay_ms});
    return report().at("latency_p50_ms");
  };
  const double near_ms = median_with("2");
  EXPECT_NEAR(near_ms, 2, 0.5);
  EXPECT_NEAR(median_with("32") - near_ms, 30, 0.5);
}

TEST_F(LabFigures, SimulateAndReportCountAlike) {
  // The paper's controller tears frames, and the outage makes others late or missed.
  const StatsLine simulated =
      simulate({"--rate", "1.5", "--delay", "1", "--rate-control", "paper", "--outage", "0.6:0.2"});
  const StatsLine reported = report();
  for (const char* key : {"frames", "shown_frames", "missed_frames", "partial_frames"}) {
    EXPECT_GT(simulated.at(key), 0) << key;
    EXPECT_EQ(reported.at(key), simulated.at(key)) << key;
  }
  for (const char* key : {"psnr_mean_db", "psnr_p5_db", "psnr_min_db", "ssim_mean", "ssim_p5", "ssim_min"})
    EXPECT_NEAR(reported.at(key), simulated.at(key), 1e-3) << key;
  // The simulator reads the true clock, and the report has only the receiver's estimate of it.
  for (const char* key : {"latency_p50_ms", "latency_p95_ms", "latency_max_ms"})
    EXPECT_NEAR(reported.at(key), simulated.at(key), reported.at("clock_error_ms")) << key;
  for (const char* key : {"late_frames", "torn_frames"}) {
    EXPECT_GT(simulated.at(key), 0) << key;
    EXPECT_NEAR(reported.at(key), simulated.at(key), frames_too_close_to_call()) << key;
  }
  EXPECT_NE(read_file(folder_.path("report/report.html")).find("The worst frame"), std::string::npos);
}

}  // namespace
}  // namespace airpane::test
