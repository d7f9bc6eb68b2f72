#include "tools/lab/report/run_charts.h"

#include <algorithm>
#include <set>

#include "tools/lab/emulator/number_table.h"
#include "tools/lab/summary/sample.h"

namespace airpane::lab {
namespace {

// How one group is drawn. Alone, its lines are named for what they show; among others, for the group.
struct Look {
  std::string label;
  std::string_view colour;
  bool alone;
  bool first;

  Series main(const std::string& name, std::vector<Point> points, Shape shape = Shape::kLine) const {
    return {alone ? name : label, {colour}, shape, std::move(points)};
  }
  std::string once(const std::string& name) const { return first ? name : ""; }
};

Look look_of(std::span<const Group> groups, size_t index) {
  return {groups[index].first().label, series_colour(index), groups.size() == 1, index == 0};
}

template <typename Lines, typename Value>
std::vector<Point> against_time(const Lines& lines, Value value) {
  std::vector<Point> points;
  for (const auto& line : lines) {
    if (const double y = std::invoke(value, line); known(y)) points.push_back({line.time_s, y});
  }
  return points;
}

template <typename Lines, typename Test>
std::vector<Span> moments(const Lines& lines, Test happened) {
  std::vector<Span> spans;
  for (const auto& line : lines) {
    if (std::invoke(happened, line) > 0) spans.push_back({line.time_s, line.time_s});
  }
  return spans;
}

void add_latency_lines(Chart& chart, const Run& run, const Look& look, const SummaryOptions& options) {
  const std::vector<FrameOutcome> frames = frame_outcomes(run, options.budget_ms);
  if (look.alone)
    chart.series.push_back(
        {"black box", {series_colour(2), 1}, Shape::kLine, against_time(run.screen, &ScreenLine::screen_ms)});
  chart.series.push_back(look.main("latency", against_time(frames, &FrameOutcome::latency_ms)));
  if (look.alone) {
    const auto if_missed = [](const FrameOutcome& frame) {
      return frame.missed ? frame.latency_ms : kUnknown;
    };
    chart.series.push_back(
        {"budget", {kGrey, 1.2, true}, Shape::kLine, against_time(frames, &FrameOutcome::budget_ms)});
    chart.series.push_back(
        {"missed frame", {kAlarmColour, 4}, Shape::kDots, against_time(frames, if_missed)});
  } else {
    chart.events.push_back({"missed", look.colour,
                            moments(frames, [](const FrameOutcome& frame) { return frame.missed ? 1 : 0; })});
    chart.events.push_back({"restoring", look.colour, restoration_spans(run)});
  }
}

void add_rate_lines(Chart& chart, const Run& run, const Look& look) {
  std::vector<Point> capacity = run.link_mbit;
  if (!capacity.empty())
    capacity.push_back({std::max(duration_s(run), capacity.back().x), capacity.back().y});
  const Stroke capacity_stroke = look.alone ? Stroke{kInk, 1.3} : Stroke{look.colour, 1, true};
  chart.series.push_back({look.once("link capacity"), capacity_stroke, Shape::kSteps, std::move(capacity)});
  if (look.alone)
    chart.series.push_back(
        {"sender's estimate", {series_colour(1), 1.2, true}, Shape::kLine, capacity_estimate_mbit(run)});
  chart.series.push_back(look.main("video rate", video_rate_mbit(run), Shape::kSteps));
  chart.events.push_back(
      {"resent", look.alone ? kAlarmColour : look.colour, moments(run.sent, &SentLine::retransmissions)});
}

// A wild estimate would flatten all else, so it may run off the top.
Span rate_range(const Chart& chart) {
  double top = 0;
  double estimate = 0;
  for (const Series& series : chart.series) {
    double& highest = series.shape == Shape::kSteps ? top : estimate;
    highest = std::fmax(highest, Sample(series.points, &Point::y).percentile(100));
  }
  return {0, std::clamp(estimate, top, 1.5 * top) * 1.02};
}

// The percent of values up to each, or from each on.
std::vector<Point> cumulative(const Sample& sample, bool tail) {
  const std::vector<double>& values = sample.sorted();
  const double share = 100 / static_cast<double>(values.size());
  std::vector<Point> points;
  for (size_t i = 0; i < values.size(); ++i) {
    points.push_back({values[i], share * static_cast<double>(tail ? values.size() - i : i)});
    if (!tail) points.push_back({values[i], share * static_cast<double>(i + 1)});
    if (tail && i + 1 < values.size())
      points.push_back({values[i], share * static_cast<double>(values.size() - i - 1)});
  }
  return points;
}

Series sweep_series(std::span<const Group> groups, std::string_view key, size_t colour) {
  std::vector<std::pair<double, Figure>> figures;
  for (const Group& group : groups)
    figures.emplace_back(plain_number(group.first().notes.swept_value).value_or(0), group.mean.figure(key));
  std::ranges::sort(figures, {}, &std::pair<double, Figure>::first);
  Series series{std::string(figures.front().second.title), {series_colour(colour), 1.5}};
  for (const auto& [value, figure] : figures) {
    series.points.push_back({value, figure.value});
    series.margins.push_back(figure.margin);
  }
  return series;
}

}  // namespace

std::vector<Chart> time_charts(std::span<const Group> groups, const SummaryOptions& options) {
  const double end_s =
      Sample(groups, [](const Group& group) { return duration_s(group.first()); }).percentile(100);
  const Axis time{"Time (s)", Spacing::kExact, Span{0, end_s}};
  Chart latency{"Latency of each frame", time, {"Latency (ms)", Spacing::kLogarithmicIfWide}};
  Chart rate{"Capacity and video rate", time, {"Rate (Mbit/s)"}};
  Chart quantiser{"Quantiser of each frame (0 is lossless)", time, {"Quantiser (QP)"}};
  Chart psnr{"PSNR of each picture (70 dB stands for exact)", time, {"RGB PSNR (dB)"}};
  Chart ssim{"SSIM of each picture (1 is exact)", time, {"RGB SSIM"}};
  for (size_t index = 0; index < groups.size(); ++index) {
    const Run& run = groups[index].first();
    const Look look = look_of(groups, index);
    add_latency_lines(latency, run, look, options);
    add_rate_lines(rate, run, look);
    if (look.alone)
      quantiser.series.push_back(
          {"mean", {series_colour(5), 1.2}, Shape::kLine, quantisers(run, &SentLine::qp_mean)});
    quantiser.series.push_back(look.main("greatest", quantisers(run, &SentLine::qp_max)));
    psnr.series.push_back(look.main("", quality_series(run, &PictureQuality::psnr_db), Shape::kSteps));
    ssim.series.push_back(look.main("", quality_series(run, &PictureQuality::ssim), Shape::kSteps));
    if (look.alone)
      latency.restorations = rate.restorations = quantiser.restorations = psnr.restorations =
          ssim.restorations = restoration_spans(run);
  }
  rate.y.range = rate_range(rate);
  psnr.y = {psnr.y.title, Spacing::kExact,
            Span{std::min(40.0, std::floor(psnr.y_values().from / 10) * 10), kExactDb + 2}};
  ssim.y = {ssim.y.title, Spacing::kExact,
            Span{std::min(0.9, std::floor(ssim.y_values().from * 10) / 10), 1}};
  return {latency, rate, quantiser, psnr, ssim};
}

std::vector<Chart> distribution_charts(std::span<const Group> groups, const SummaryOptions& options) {
  const Axis latency{"Latency (ms)", Spacing::kLogarithmicIfWide};
  Chart whole{"Distribution of latency", latency, {"Frames this fast (%)", Spacing::kExact, Span{0, 100}}};
  Chart tail{"Its tail", latency, {"Frames this slow (%)", Spacing::kLogarithmic}};
  const auto add = [&](const Series& style, const std::vector<Point>& timed) {
    const Sample sample(timed, [&](Point point) { return point.x >= options.warmup_s ? point.y : kUnknown; });
    whole.series.emplace_back(style).points = cumulative(sample, false);
    tail.series.emplace_back(style).points = cumulative(sample, true);
  };
  for (size_t index = 0; index < groups.size(); ++index) {
    std::vector<Point> frames;
    std::vector<Point> screen;
    for (const Run* run : groups[index].runs) {
      std::ranges::copy(against_time(frame_outcomes(*run), &FrameOutcome::latency_ms),
                        std::back_inserter(frames));
      std::ranges::copy(against_time(run->screen, &ScreenLine::screen_ms), std::back_inserter(screen));
    }
    const Look look = look_of(groups, index);
    add(look.main(screen.empty() ? "" : "statistics", {}), frames);
    add({look.once("black box"), {look.alone ? series_colour(2) : look.colour, 1.2, !look.alone}}, screen);
  }
  return {whole, tail};
}

BarChart stage_chart(std::span<const Group> groups) {
  BarChart chart{"Where the time goes", "Mean time in each stage (ms)"};
  for (const Stage& stage : kStages) chart.part_names.emplace_back(stage.title);
  for (const Group& group : groups) {
    Bar bar{groups.size() == 1 ? "In all" : group.first().label};
    for (const Stage& stage : kStages) bar.parts.push_back(group.mean[stage.key]);
    if (std::ranges::all_of(bar.parts, known)) chart.bars.push_back(bar);
  }
  return chart;
}

std::vector<Chart> sweep_charts(std::span<const Group> groups) {
  const std::string& swept = groups.front().first().notes.swept;
  std::set<double> values;
  for (const Group& group : groups) {
    const std::optional<double> value = plain_number(group.first().notes.swept_value);
    if (group.first().notes.swept != swept || !value || !values.insert(*value).second) return {};
  }
  if (values.size() < 2) return {};
  const std::string& unit = groups.front().first().notes.swept_unit;
  const Axis x{unit.empty() ? "--" + swept : fmt::format("--{} ({})", swept, unit),
               Spacing::kLogarithmicIfWide};
  return {{"Latency across the sweep",
           x,
           {"Latency (ms)"},
           {sweep_series(groups, "latency_p50_ms", 0), sweep_series(groups, "latency_p95_ms", 2),
            sweep_series(groups, "latency_p99_ms", 1)}},
          {"Quality across the sweep",
           x,
           {"RGB PSNR (dB)"},
           {sweep_series(groups, "psnr_mean_db", 0), sweep_series(groups, "psnr_p5_db", 1)}}};
}

}  // namespace airpane::lab
