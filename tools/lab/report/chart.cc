#include "tools/lab/report/chart.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <set>
#include <utility>

namespace airpane::lab {
namespace {

constexpr double kLeftMargin = 66;
constexpr double kRightMargin = 18;
constexpr double kRowHeight = 18;
constexpr size_t kLongestName = 44;
constexpr Span kNoValues{std::numeric_limits<double>::infinity(), -std::numeric_limits<double>::infinity()};

void widen(Span& span, double value) { span = {std::fmin(span.from, value), std::fmax(span.to, value)}; }

// Entries flow from left to right, under the title.
class Legend {
 public:
  Legend(Drawing& drawing, std::string_view title, double width) : drawing_(drawing), width_(width) {
    drawing.heading({kLeftMargin, 12}, shortened(title, static_cast<size_t>(width / 9)));
  }

  void add_stroke(std::string_view name, Stroke stroke, Shape shape) {
    const Point at = add_name(name);
    const double half = shape == Shape::kDots ? 0 : 9;
    drawing_.line({at.x + 9 - half, at.y}, {at.x + 9 + half, at.y},
                  {stroke.colour, std::max(stroke.width, 2.0), stroke.dashed});
  }
  void add_box(std::string_view name, std::string_view fill) {
    const Point at = add_name(name);
    drawing_.box({at.x + 4, at.y - 6}, {14, 12}, fill);
  }
  double bottom() const { return next_.x > kLeftMargin ? next_.y + kRowHeight : next_.y - 4; }

 private:
  Point add_name(std::string_view name) {
    const std::string shown = shortened(name, kLongestName);
    const double length = text_width(shown) + 42;
    if (next_.x > kLeftMargin && next_.x + length > width_) next_ = {kLeftMargin, next_.y + kRowHeight};
    drawing_.text({next_.x + 24, next_.y}, shown);
    return std::exchange(next_, {next_.x + length, next_.y});
  }

  Drawing& drawing_;
  double width_;
  Point next_{kLeftMargin, 34};
};

std::string tick_text(double value) { return fmt::format("{:.9g}", value); }

std::string axis_title(const Axis& axis, const Scale& scale) {
  return axis.title + (scale.logarithmic() ? ", log scale" : "");
}

// Returns the height that the panel then has.
double draw_x_axis(Drawing& drawing, const Scale& x, Span plot, std::string_view title, double width) {
  for (const double tick : x.ticks()) {
    drawing.line({x.pixel(tick), plot.from}, {x.pixel(tick), plot.to}, {kGridColour, 1});
    drawing.text({x.pixel(tick), plot.to + 12}, tick_text(tick), Anchor::kMiddle);
  }
  drawing.text({(kLeftMargin + width - kRightMargin) / 2, plot.to + 30}, title, Anchor::kMiddle);
  return plot.to + 44;
}

// Of the points in one column of pixels, the first, the highest, the lowest and the last give the same
// picture.
std::vector<Point> thinned(const std::vector<Point>& pixels) {
  std::vector<Point> kept;
  for (auto first = pixels.begin(); first != pixels.end();) {
    const auto end = std::find_if(first, pixels.end(),
                                  [&](Point point) { return std::floor(point.x) != std::floor(first->x); });
    const auto [top, bottom] = std::ranges::minmax_element(first, end, {}, &Point::y);
    for (const auto& point : std::set{first, top, bottom, std::prev(end)}) kept.push_back(*point);
    first = end;
  }
  return kept;
}

void draw_series(Drawing& drawing, const Series& series, const Scale& x, const Scale& y) {
  std::vector<Point> pixels;
  for (size_t i = 0; i < series.points.size(); ++i) {
    const Point point = series.points[i];
    if (!known(point.y)) continue;
    const Point pixel{x.pixel(point.x), y.pixel(point.y)};
    if (series.shape == Shape::kSteps && !pixels.empty()) pixels.push_back({pixel.x, pixels.back().y});
    pixels.push_back(pixel);
    if (series.margins.empty()) continue;
    drawing.line(pixel, pixel, {series.stroke.colour, 7});
    if (!known(series.margins[i])) continue;
    drawing.path(fmt::format("M{:.1f} {:.1f}h8m-4 0V{:.1f}m-4 0h8", pixel.x - 4,
                             y.pixel(point.y - series.margins[i]), y.pixel(point.y + series.margins[i])),
                 series.stroke);
  }
  std::string data;
  for (const Point& pixel : thinned(pixels)) {
    const bool starts = data.empty() || series.shape == Shape::kDots;
    data += fmt::format("{}{:.1f} {:.1f}{}", starts ? 'M' : 'L', pixel.x, pixel.y, starts ? "h0" : "");
  }
  if (!data.empty()) drawing.path(data, series.stroke);
}

// Spans that touch on the page become one box.
void draw_spans(Drawing& drawing, const std::vector<Span>& spans, const Scale& x, Span rows,
                std::string_view fill) {
  std::vector<Span> boxes;
  for (const Span& span : spans) {
    const Span box{x.pixel(span.from), std::max(x.pixel(span.to), x.pixel(span.from) + 1)};
    if (boxes.empty() || box.from > boxes.back().to) boxes.push_back(box);
    widen(boxes.back(), box.to);
  }
  for (const Span& box : boxes)
    drawing.box({box.from, rows.from}, {box.to - box.from, rows.to - rows.from}, fill);
}

double draw_events(Drawing& drawing, const std::vector<EventRow>& events, const Scale& x, double top) {
  for (const EventRow& row : events) {
    if (row.spans.empty()) continue;
    drawing.text({kLeftMargin - 6, top + 10}, row.name, Anchor::kEnd, row.colour);
    draw_spans(drawing, row.spans, x, {top + 5, top + 15}, row.colour);
    top += 15;
  }
  return top;
}

}  // namespace

bool Chart::empty() const { return y_values().from > y_values().to; }

Span Chart::y_values() const {
  Span values = kNoValues;
  for (const Series& one : series) {
    for (size_t i = 0; i < one.points.size(); ++i) {
      widen(values, one.points[i].y);
      if (!one.margins.empty()) widen(values, one.points[i].y + one.margins[i]);
    }
  }
  return values;
}

Panel draw_chart(const Chart& chart, Point plot) {
  Drawing drawing;
  Legend legend(drawing, chart.title, plot.x);
  Span x_values = kNoValues;
  for (const Series& series : chart.series) {
    if (!series.name.empty() && !series.points.empty())
      legend.add_stroke(series.name, series.stroke, series.shape);
    for (const Point& point : series.points) widen(x_values, point.x);
  }
  if (!chart.restorations.empty()) legend.add_box("latency restoration", kBandColour);
  const Span rows{legend.bottom(), legend.bottom() + plot.y};
  const double right = plot.x - kRightMargin;
  const Scale x(chart.x.spacing, chart.x.range.value_or(x_values), {kLeftMargin, right});
  const Scale y(chart.y.spacing, chart.y.range.value_or(chart.y_values()), {rows.to, rows.from});

  draw_spans(drawing, chart.restorations, x, rows, kBandColour);
  for (const double tick : y.ticks()) {
    drawing.line({kLeftMargin, y.pixel(tick)}, {right, y.pixel(tick)}, {kGridColour, 1});
    drawing.text({kLeftMargin - 6, y.pixel(tick)}, tick_text(tick), Anchor::kEnd);
  }
  drawing.upright_text({12, (rows.from + rows.to) / 2}, axis_title(chart.y, y));
  const double bottom = draw_events(drawing, chart.events, x, rows.to);
  const double height = draw_x_axis(drawing, x, {rows.from, bottom}, axis_title(chart.x, x), plot.x);
  drawing.path(fmt::format("M{} {}V{}H{}", kLeftMargin, rows.from, rows.to, right), {kGrey, 1});
  for (const Series& series : chart.series) draw_series(drawing, series, x, y);
  return {drawing, {plot.x, height}};
}

Panel draw_bars(const BarChart& chart, double width) {
  constexpr double kBarPitch = 42;
  Drawing drawing;
  Legend legend(drawing, chart.title, width);
  for (size_t part = 0; part < chart.part_names.size(); ++part)
    legend.add_box(chart.part_names[part], series_colour(part));
  Span totals{0, 0};
  for (const Bar& bar : chart.bars) widen(totals, std::accumulate(bar.parts.begin(), bar.parts.end(), 0.0));
  const Scale x(Spacing::kLinear, totals, {kLeftMargin, width - kRightMargin});
  double top = legend.bottom();
  const double height =
      draw_x_axis(drawing, x, {top, top + kBarPitch * static_cast<double>(chart.bars.size()) + 4},
                  chart.axis_title, width);
  for (const Bar& bar : chart.bars) {
    double sum = 0;
    for (size_t part = 0; part < bar.parts.size(); ++part) {
      const double left = x.pixel(sum);
      sum += bar.parts[part];
      drawing.box({left, top + 18}, {std::max(0.0, x.pixel(sum) - left), 22}, series_colour(part),
                  fmt::format("{}: {:.2f}", chart.part_names[part], bar.parts[part]));
    }
    drawing.text({kLeftMargin + 4, top + 9},
                 fmt::format("{}: {:.2f} ms", shortened(bar.name, 2 * kLongestName), sum));
    top += kBarPitch;
  }
  return {drawing, {width, height}};
}

}  // namespace airpane::lab
