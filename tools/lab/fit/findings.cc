#include "tools/lab/fit/findings.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "tools/lab/report/chart.h"

namespace airpane::lab {
namespace {

using sender::Outcome;

constexpr double kCloseDb = 0.2;
constexpr Point kFitPlot{520, 190};
constexpr double kDotWidth = 5;

struct Quantity {
  const char* name;
  const char* axis;
  double Outcome::*part;
  double (*shown)(const Grid&, const Outcome&);
};

constexpr Quantity kQuantities[] = {
    {"Residual deviation", "Deviation (luma levels)", &Outcome::deviation,
     [](const Grid&, const Outcome& outcome) { return outcome.deviation; }},
    {"Rate", "Rate (Mbit/s)", &Outcome::bits,
     [](const Grid& grid, const Outcome& outcome) { return grid.rate(outcome).in_mbps(); }},
    {"Distortion", "Mean squared error", &Outcome::squared_error,
     [](const Grid&, const Outcome& outcome) { return outcome.squared_error; }},
    {"Search positions", "Positions per MB", &Outcome::positions,
     [](const Grid&, const Outcome& outcome) { return outcome.positions; }},
    {"Encoding time", "Time per frame (ms)", &Outcome::microseconds,
     [](const Grid& grid, const Outcome& outcome) { return to_ms(grid.time(outcome)); }}};

double gap_db(const GridPoint& best, const GridPoint& chosen) {
  const double least = best.outcome.squared_error;
  return chosen.outcome.squared_error == least ? 0 : psnr_db(least) - psnr_db(chosen.outcome.squared_error);
}

std::string choice_line(const char* name, const Grid& grid, const std::optional<GridPoint>& point,
                        double power) {
  if (!point) return fmt::format("  {:<10} found no setting within the limits\n", name);
  return fmt::format("  {:<10} range {:>3}, quantiser {}: {:.2f} dB, {:.2f} Mbit/s, {:.2f} ms\n", name,
                     point->range, point->qp, psnr_db(point->outcome.squared_error),
                     grid.rate(point->outcome).in_mbps(),
                     to_ms(grid.time(point->outcome)) / sender::clock_speed_at(power));
}

std::string answer_text(const Grid& grid, const sender::CodingModel& model, const CodingLimits& limits) {
  const OptimiserAnswer answer = optimise(grid, model, limits);
  const std::optional<GridPoint> best = best_on_grid(grid, limits);
  std::string text =
      fmt::format("Within {:.2f} Mbit/s, {:.2f} ms a frame and {:.0f}% of full power (clock at {:.0f}%):\n",
                  limits.rate.in_mbps(), to_ms(limits.time), 100 * limits.power,
                  100 * sender::clock_speed_at(limits.power)) +
      choice_line("SQP", grid, answer.point, limits.power) +
      choice_line("Whole grid", grid, best, limits.power);
  if (answer.point && best) {
    text += fmt::format("  The gap is {:.2f} dB. SQP tried {} of {} settings.\n",
                        gap_db(*best, *answer.point), answer.trials, grid.points.size());
  }
  return text;
}

// The gaps at nine rates; infinite where only the grid has an answer.
std::string sweep_line(const char* name, const Grid& grid, const sender::CodingModel& model, Duration time) {
  std::vector<double> gaps;
  for (int tenths = 1; tenths <= 9; ++tenths) {
    const CodingLimits limits{rate_across(grid, tenths / 10.0), time};
    const std::optional<GridPoint> best = best_on_grid(grid, limits);
    const std::optional<GridPoint> chosen = optimise(grid, model, limits).point;
    if (best) gaps.push_back(chosen ? gap_db(*best, *chosen) : HUGE_VAL);
  }
  if (gaps.empty()) return "";
  return fmt::format("  {}: {} of {} within {} dB, the worst {:.2f} dB\n", name,
                     std::ranges::count_if(gaps, [](double gap) { return gap <= kCloseDb; }), gaps.size(),
                     kCloseDb, std::ranges::max(gaps));
}

std::string sweep_text(const Grid& grid, const sender::CodingModel& model) {
  std::vector<Duration> times;
  for (const GridPoint& point : grid.points) times.push_back(grid.time(point.outcome));
  std::ranges::sort(times);
  return "The gap at other rates:\n" + sweep_line("with time to spare", grid, model, 2 * times.back()) +
         sweep_line("within the grid's median time", grid, model, times[times.size() / 2]);
}

// Against one of range and quantiser, at the other's first, middle and last value.
Chart fit_chart(const Grid& grid, const sender::CodingModel& model, const Quantity& quantity, bool by_range) {
  const auto along = by_range ? &GridPoint::range : &GridPoint::qp;
  const auto held = by_range ? &GridPoint::qp : &GridPoint::range;
  std::vector<int> values;
  for (const GridPoint& point : grid.points) {
    if (values.empty() || point.*held > values.back()) values.push_back(point.*held);
  }
  Chart chart{
      fmt::format("{} (R² {:.3f})", quantity.name, r_squared(grid, model, quantity.part)),
      by_range ? Axis{"Search range (pixels)", Spacing::kLogarithmic} : Axis{"Quantiser", Spacing::kExact},
      {quantity.axis}};
  for (const int value : {values.front(), values[values.size() / 2], values.back()}) {
    const Stroke stroke{series_colour(chart.series.size() / 2)};
    Series line{fmt::format("{} {}", by_range ? "quantiser" : "range", value), stroke};
    Series dots{"", {stroke.colour, kDotWidth}, Shape::kDots};
    for (const GridPoint& point : grid.points) {
      if (point.*held != value) continue;
      const double x = point.*along;
      line.points.push_back({x, quantity.shown(grid, model.predict(point.setting()))});
      dots.points.push_back({x, quantity.shown(grid, point.outcome)});
    }
    chart.series.insert(chart.series.end(), {line, dots});
  }
  return chart;
}

}  // namespace

BitRate rate_across(const Grid& grid, double share) {
  const auto [lowest, highest] =
      std::ranges::minmax(grid.points, {}, [](const GridPoint& point) { return point.outcome.bits; });
  return grid.rate(
      {.bits = std::pow(lowest.outcome.bits, 1 - share) * std::pow(highest.outcome.bits, share)});
}

std::string findings_text(const Grid& grid, const sender::CodingModel& model, const CodingLimits& limits) {
  const auto [a, b, c, d] = model.deviation_law();
  std::string text = fmt::format("deviation = {:.3f} exp(-{:.3f} range) {:+.3f} {:+.4f} step\n", a, b, c, d) +
                     fmt::format("R² over {} settings:\n", grid.points.size());
  for (const Quantity& quantity : kQuantities)
    text += fmt::format("  {:<19} {:.3f}\n", quantity.name, r_squared(grid, model, quantity.part));
  return text + answer_text(grid, model, limits) + sweep_text(grid, model);
}

std::string findings_figure(const Grid& grid, const sender::CodingModel& model, std::string_view clip) {
  const std::string title = fmt::format("{}: the model (lines) and measurements (dots)", shortened(clip, 60));
  Drawing figure;
  figure.heading({12, 18}, title);
  double top = 44;
  for (const Quantity& quantity : kQuantities) {
    const Panel left = draw_chart(fit_chart(grid, model, quantity, true), kFitPlot);
    const Panel right = draw_chart(fit_chart(grid, model, quantity, false), kFitPlot);
    figure.place(left.drawing, {0, top});
    figure.place(right.drawing, {kFitPlot.x, top});
    top += std::max(left.size.y, right.size.y);
  }
  return figure.to_svg({2 * kFitPlot.x, top}, title);
}

}  // namespace airpane::lab
