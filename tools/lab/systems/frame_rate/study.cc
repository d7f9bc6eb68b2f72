#include "tools/lab/systems/frame_rate/study.h"

#include <fmt/format.h>

#include "sender/control/perceptual_psnr.h"
#include "tools/lab/systems/frame_rate/activity.h"
#include "tools/lab/systems/shared/steady_run.h"

namespace airpane::lab {
namespace {

// The sender gives no frame longer than this.
constexpr Duration kLongestInterval = 201ms;
// Slower links are all headers.
constexpr BitRate kSlowestLink = BitRate::mbps(0.15);

Chart metric_chart() {
  Chart chart{"The metric", {"Frames a second"}, {"PPSNR (dB)", Spacing::kExact}};
  for (const double psnr : {30.0, 35.0, 40.0, 45.0}) {
    std::vector<Point> points;
    for (const double rate : {3.75, 7.5, 10.0, 15.0, 20.0, 25.0, 30.0})
      points.push_back({rate, sender::perceptual_psnr_db(psnr, rate)});
    add_curve(chart, fmt::format("PSNR {} dB", psnr), points);
  }
  return chart;
}

// Adds its row. Returns its frame rate and PPSNR.
Point add_run(StudyReport& report, const Footage& footage, const SteadyLinkRun& run,
              const std::string& name) {
  const SteadyOutcome outcome = run_on_steady_link(footage, run);
  const double score = sender::perceptual_psnr_db(outcome.psnr_db, outcome.frames_per_second);
  report.tables[0].rows.push_back(
      {fmt::format("{:.2f} Mbit/s, {}", run.capacity.in_mbps(), name),
       {outcome.frames_per_second, outcome.psnr_db, score, to_ms(outcome.latency_max)}});
  return {outcome.frames_per_second, score};
}

void add_link(StudyReport& report, const Footage& footage, BitRate capacity, std::vector<Series>& choices) {
  std::vector<Point> scores;
  for (const int every : {1, 2, 3, 4, 6, 8, 12}) {
    if (every > 1 && footage.period() * every > kLongestInterval) break;
    const Point score = add_run(report, footage, {capacity, every},
                                every == 1 ? "all frames" : fmt::format("1 frame in {}", every));
    if (known(score.y)) scores.push_back(score);
  }
  if (scores.empty()) return;
  const std::string link = fmt::format("{:.2f} Mbit/s", capacity.in_mbps());
  const Point best = std::ranges::max(scores, {}, &Point::y);
  report.claims.push_back({fmt::format("best_rate_at_{:.0f}_kbit", capacity.in_bps() / 1e3),
                           fmt::format("The best frame rate at {}", link), "sharpness matters more than rate",
                           best.x, best.y > scores.front().y});
  add_curve(report.charts[1], link, scores);

  const Point chosen =
      add_run(report, footage, {.capacity = capacity, .sharpness_first = true}, "--sharpness-first");
  report.claims.push_back({fmt::format("choice_gap_at_{:.0f}_kbit_db", capacity.in_bps() / 1e3),
                           fmt::format("--sharpness-first below the best fixed rate at {}, in dB", link),
                           "not in the thesis", best.y - chosen.y});
  const Stroke dot{report.charts[1].series.back().stroke.colour, 13};
  choices.push_back({"", dot, Shape::kDots, {chosen}});
}

}  // namespace

StudyReport study_frame_rate(const StudyOptions& options) {
  const Footage footage =
      options.footage({"video", options.quick ? Size{256, 144} : Size{640, 360}, 192, 24});
  const Activity activity = activity_of(footage);
  StudyReport report{
      .title = "Frame rate against quantiser",
      .setting =
          fmt::format("{}, through the real sender and receiver, starved by --max-rate.", footage.describe()),
      .claims = {{"pearson", "Pearson correlation of PPSNR with viewers", "0.91 to 0.98"}},
      .tables = {{"runs",
                  "Each link, with the source at each frame rate",
                  {{"frames_per_second", "Frames shown a second"},
                   {"psnr_db", "PSNR (dB)"},
                   {"ppsnr_db", "PPSNR (dB)"},
                   {"latency_max_ms", "Longest latency (ms)", 0}}},
                 {"activity",
                  "The clip's activity",
                  {{"spatial", "Spatial, SA"}, {"temporal", "Temporal, TA"}},
                  {{footage.name, {activity.spatial, activity.temporal}}}}},
      .charts = {metric_chart(),
                 {"Starved links; a large dot is --sharpness-first",
                  {"Frames shown a second"},
                  {"PPSNR (dB)", Spacing::kExact}}},
      .assumptions = {
          "PPSNR is P (1 - exp(a - 100000 F P^c)), for PSNR P and frame rate F, which counts up to 25.",
          "We take a = -1 and c = -3.7. The thesis predicts them from SA and TA, but publishes neither its "
          "coefficients nor its viewers' scores. So its correlations cannot be reproduced, and the best rate "
          "here follows from our two numbers.",
          "PSNR is over R, G and B, of the frames shown after the clip's first quarter. The metric ignores "
          "delay, which grows as the frame rate falls."}};
  const double pixels_per_second = static_cast<double>(footage.size().area()) / to_seconds(footage.period());
  const BitRate starved = std::max(BitRate::bps(0.05 * pixels_per_second), kSlowestLink);
  std::vector<Series> choices;
  for (const double factor : options.quick ? std::vector{2.0} : std::vector{1.0, 2.0, 4.0})
    add_link(report, footage, starved * factor, choices);
  report.charts[1].series.insert(report.charts[1].series.end(), choices.begin(), choices.end());
  return report;
}

}  // namespace airpane::lab
