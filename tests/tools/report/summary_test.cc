#include "tools/lab/report/summary.h"

#include <gtest/gtest.h>

#include "tools/lab/report/chart.h"
#include "tools/lab/summary/sample.h"

namespace airpane::lab {
namespace {

// Ten frames a second of 1 Mbit each, with a budget of 20 ms.
Run steady_run(int frames, double latency_ms = 5) {
  Run run{.label = "steady"};
  for (int frame = 0; frame < frames; ++frame) {
    run.sent.push_back(
        {.frame = frame, .time_s = frame / 10.0, .bytes = 125'000, .qp_max = 20, .budget_ms = 20});
    run.received.push_back(
        {.frame = frame, .time_s = frame / 10.0, .latency_ms = latency_ms, .bytes = 125'000});
  }
  return run;
}

void lose(Run& run, int64_t first, int64_t last) {
  std::erase_if(run.received,
                [&](const ReceivedLine& line) { return line.frame >= first && line.frame <= last; });
}

TEST(Summary, ASteadyRunHasItsOwnFigures) {
  const Summary summary = summarise(steady_run(100));
  EXPECT_EQ(summary["frames"], 100);
  EXPECT_EQ(summary["latency_p99_ms"], 5);
  EXPECT_EQ(summary["late_frames"], 0);
  EXPECT_NEAR(summary["rate_mbit"], 10, 1e-9);
  EXPECT_FALSE(known(summary["psnr_mean_db"]));
  for (const Point& bin : video_rate_mbit(steady_run(1000))) EXPECT_NEAR(bin.y, 10, 1e-6);
}

TEST(Summary, AMissedFrameIsLateAndWaitsForItsSuccessor) {
  for (const bool with_sender : {true, false}) {
    lab::Run run = steady_run(100);
    lose(run, 10, 11);
    if (!with_sender) run.sent.clear();
    const Summary summary = summarise(run);
    EXPECT_EQ(summary["frames"], 100);
    EXPECT_EQ(summary["missed_frames"], 2);
    EXPECT_EQ(summary["late_percent"], 2);
    EXPECT_NEAR(summary["latency_p99_ms"], 105, 1e-6);
    EXPECT_NEAR(summary["latency_max_ms"], 205, 1e-6);
  }
}

TEST(Summary, FramesMissedAtEitherEndStayInThePercentiles) {
  lab::Run run = steady_run(10);
  lose(run, 0, 1);
  lose(run, 7, 9);
  for (ReceivedLine& line : run.received) line.time_s -= 0.2;
  const std::vector<FrameOutcome> frames = frame_outcomes(run);
  ASSERT_EQ(frames.size(), 10U);
  EXPECT_NEAR(frames[0].latency_ms, 205, 1e-6);
  EXPECT_NEAR(frames[7].latency_ms, 200, 1e-6);
  EXPECT_GE(frames[9].latency_ms, 5);
  EXPECT_TRUE(frames[9].late());
}

TEST(Summary, RefinementsAndUnchangedFramesAreNotSourceFrames) {
  lab::Run run = steady_run(4);
  run.sent[3].bytes = 0;
  run.received[3] = {.frame = 3, .refinement = true, .time_s = 0.35, .latency_ms = 900};
  EXPECT_EQ(summarise(run)["frames"], 3);
  EXPECT_EQ(summarise(run)["latency_max_ms"], 5);
  lose(run, 2, 2);
  EXPECT_NEAR(summarise(run)["latency_max_ms"], 1050, 1e-6);
}

TEST(Summary, AnEmptyPictureDoesNotFlatterTheLatency) {
  lab::Run run = steady_run(3);
  run.sent[1].bytes = 0;
  run.received[1].latency_ms = 1;
  run.received[1].stages_ms.fill(9);
  EXPECT_EQ(summarise(run)["latency_min_ms"], 5);
  EXPECT_EQ(summarise(run)["encode_ms"], 0);
}

TEST(Summary, AHalvedFrameRateIsStillASteadyVideoRate) {
  lab::Run run = steady_run(10);
  for (size_t frame = 1; frame < 10; frame += 2)
    run.sent[frame] = {.frame = run.sent[frame].frame, .dropped = true, .time_s = run.sent[frame].time_s};
  for (const Point& bin : video_rate_mbit(run)) EXPECT_NEAR(bin.y, 5, 1e-6);
}

TEST(Summary, LateMeansOverBudgetOrSuperseded) {
  lab::Run run = steady_run(10);
  run.received[0].latency_ms = 21;
  run.received[5].superseded = true;
  EXPECT_EQ(summarise(run)["late_frames"], 2);
  EXPECT_EQ(summarise(run, {.budget_ms = 30})["late_frames"], 1);
  EXPECT_EQ(summarise(run, {.warmup_s = 0.05})["latency_max_ms"], 5);
}

TEST(Summary, ARestorationOverSeveralFramesCountsOnce) {
  lab::Run run = steady_run(10);
  run.sent[2].restoring = run.sent[3].dropped = run.sent[4].restoring = run.sent[8].restoring = true;
  EXPECT_EQ(summarise(run)["restorations"], 2);
}

TEST(Summary, RepeatsGiveStudentsInterval) {
  const std::vector runs{steady_run(5, 4), steady_run(5, 5), steady_run(5, 6)};
  const std::vector<Group> groups = group_runs(runs, {});
  ASSERT_EQ(groups.size(), 1U);
  EXPECT_EQ(figure_text(groups[0].mean.figure("latency_p50_ms")), "5.00 ± 2.48");
  // Eleven values with a standard deviation of 1, so t is 2.228.
  const std::vector<double> eleven{-1, -1, -1, -1, -1, 0, 1, 1, 1, 1, 1};
  EXPECT_NEAR(Sample(eleven, std::identity()).margin(), 2.228 / std::sqrt(11), 0.002);
}

TEST(Chart, ALongSeriesStaysSmallAndKeepsItsPeak) {
  Chart chart{.series = {Series{}}};
  for (int i = 0; i < 100'000; ++i) chart.series[0].points.push_back({i * 1.0, i == 54'321 ? 100.0 : i % 7});
  const std::string svg = draw_chart(chart, {500, 100}).drawing.to_svg({}, "");
  EXPECT_LT(svg.size(), 40'000U);
  EXPECT_NE(svg.find("L292.0 30.0"), std::string::npos);
}

TEST(Chart, AScaleCoversAnyValues) {
  for (const Spacing spacing :
       {Spacing::kLinear, Spacing::kExact, Spacing::kLogarithmic, Spacing::kLogarithmicIfWide}) {
    for (const Span values :
         {Span{0, 0}, {5, 5}, {-3, -1}, {1e-9, 1e13}, {1e13, 1e13}, {0.3, 70}, {kUnknown, kUnknown}}) {
      const Scale scale(spacing, values, {0, 100});
      EXPECT_TRUE(scale.ticks().size() >= 2 && scale.ticks().size() < 30) << values.from << " " << values.to;
      EXPECT_LT(scale.pixel(scale.ticks().front()), scale.pixel(scale.ticks().back()));
    }
  }
}

}  // namespace
}  // namespace airpane::lab
