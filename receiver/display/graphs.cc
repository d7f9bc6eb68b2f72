#include <fmt/format.h>

#include <array>
#include <vector>

#include "receiver/display/screens.h"
#include "receiver/display/theme.h"

namespace airpane::receiver {
namespace {

constexpr Size kGraphPanel{340, 356};
constexpr double kGraphMargin = 16;
constexpr double kGraphPitch = 108;
constexpr size_t kStepsPerSecond = 1s / History::kStep;

struct Graph {
  std::string title;
  std::string reading;
  Colour colour;
  std::array<std::optional<double>, History::kSteps> values;
  double least_range = 1;
  bool zero_on_top = false;
};

template <typename Value>
auto series(const History& history, Value value) {
  std::array<std::optional<double>, History::kSteps> values;
  for (size_t i = 0; i < values.size(); ++i) values[i] = value(history[i]);
  return values;
}

// The least of 1, 2, 5, 10, 20 and so on that holds every value.
double axis_range(const Graph& graph) {
  double largest = graph.least_range;
  for (const std::optional<double>& value : graph.values) largest = std::max(largest, value.value_or(0));
  const double decade = std::pow(10.0, std::floor(std::log10(largest)));
  for (const double step : {1, 2, 5}) {
    if (largest <= step * decade) return step * decade;
  }
  return 10 * decade;
}

History::Step last_second(const History& history) {
  History::Step total;
  for (size_t i = History::kSteps - kStepsPerSecond; i < History::kSteps; ++i) {
    total.frames += history[i].frames;
    total.received += history[i].received;
    total.total_latency += history[i].total_latency;
    total.worst_latency = std::max(total.worst_latency, history[i].worst_latency);
  }
  return total;
}

Graph latency_graph(const History& history) {
  const History::Step second = last_second(history);
  const auto worst = [](const History::Step& step) {
    return step.frames > 0 ? std::optional(to_ms(step.worst_latency)) : std::nullopt;
  };
  const std::string reading = second.frames == 0 ? "no new frames"
                                                 : fmt::format("mean {:.1f} \u00b7 max {:.1f} ms",
                                                               to_ms(second.total_latency / second.frames),
                                                               to_ms(second.worst_latency));
  return {"Latency", reading, theme::kBlue, series(history, worst)};
}

Graph rate_graph(const History& history) {
  const History::Step second = last_second(history);
  const auto rate = [](const History::Step& step) { return (step.received / History::kStep).in_mbps(); };
  return {"Rate", fmt::format("{} fps \u00b7 {:.1f} Mbit/s", second.frames, (second.received / 1s).in_mbps()),
          theme::kAmber, series(history, rate)};
}

Graph quality_graph(const History& history) {
  const std::optional<Quality> now = history[History::kSteps - 1].quality;
  const auto qp = [](const History::Step& step) {
    return step.quality ? std::optional(step.quality->mean_qp) : std::nullopt;
  };
  // Rounded down, so that 100% means all.
  const std::string reading =
      now ? fmt::format("{}% exact \u00b7 QP {:.0f}", static_cast<int>(now->exact_share * 100), now->mean_qp)
          : "unknown";
  return {"Quality", reading, theme::kGreen, series(history, qp), 10, true};
}

void paint_curve(Painter& painter, const Graph& graph, Box plot, double range) {
  std::vector<Point> curve;
  for (size_t i = 0; i < History::kSteps; ++i) {
    const std::optional<double> value = graph.values[i];
    if (!value) continue;
    const double share = graph.zero_on_top ? *value / range : 1 - *value / range;
    curve.push_back(
        {plot.x + plot.width * static_cast<double>(i) / (History::kSteps - 1), plot.y + plot.height * share});
  }
  if (curve.empty()) return;
  curve.push_back(curve.back());  // so that a single value shows as a dot
  painter.line(curve, 1.6, graph.colour);
  curve.push_back({curve.back().x, plot.y + plot.height});
  curve.push_back({curve.front().x, plot.y + plot.height});
  painter.polygon(curve, graph.colour.faded(0.18));
}

// Returns the plot's place.
Box paint_graph(Painter& painter, const Graph& graph, double top) {
  const double right = kGraphPanel.width - kGraphMargin;
  const Box plot{kGraphMargin + 32, top + 28, right - kGraphMargin - 32, 64};
  painter.text(graph.title, {kGraphMargin, top + 14}, {14, theme::kWhite, Face::kBold});
  painter.text(graph.reading, {right, top + 14}, {14, graph.colour, Face::kPlain, Align::kRight, 230});
  const double range = axis_range(graph);
  for (const double share : {0.0, 0.5, 1.0}) {
    const double y = plot.y + plot.height * share;
    const std::array<Point, 2> rule{{{plot.x, y}, {right, y}}};
    painter.line(rule, 1, theme::kWhite.faded(0.12));
    painter.text(fmt::format("{:g}", range * (graph.zero_on_top ? share : 1 - share)), {plot.x - 6, y + 4},
                 {11, theme::kGrey, Face::kPlain, Align::kRight, 36});
  }
  paint_curve(painter, graph, plot, range);
  return plot;
}

}  // namespace

Layer paint_graphs(Size window, const History& history) {
  const double scale = theme::panel_scale(window);
  const Size pixels = theme::in_pixels(kGraphPanel, scale);
  Painter painter(pixels, scale);
  theme::paint_panel(painter, {0, 0, kGraphPanel.width, kGraphPanel.height});
  Box plot;
  double top = kGraphMargin;
  for (const Graph& graph : {latency_graph(history), rate_graph(history), quality_graph(history)}) {
    plot = paint_graph(painter, graph, top);
    top += kGraphPitch;
  }
  const double below = plot.y + plot.height + 18;
  painter.text(fmt::format("{} s ago", History::kSteps / kStepsPerSecond), {plot.x, below},
               {11, theme::kGrey});
  painter.text("now", {plot.x + plot.width, below}, {11, theme::kGrey, Face::kPlain, Align::kRight});
  const auto margin = static_cast<int>(kGraphMargin * scale);
  return {{window.width - pixels.width - margin, margin, pixels.width, pixels.height}, painter.finish()};
}

}  // namespace airpane::receiver
