// Charts, as drawings. However long a series is, it is drawn with a few points per pixel, peaks kept.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tools/lab/report/scale.h"
#include "tools/lab/report/svg.h"

namespace airpane::lab {

enum class Shape { kLine, kSteps, kDots };

struct Series {
  std::string name;  // empty: not in the legend
  Stroke stroke;
  Shape shape = Shape::kLine;
  std::vector<Point> points;
  std::vector<double> margins;  // error bars, one for each point; or none
};

struct Axis {
  std::string title;
  Spacing spacing = Spacing::kLinear;
  std::optional<Span> range;  // in place of the data's
};

// A row of marks under the plot.
struct EventRow {
  std::string name;
  std::string_view colour;
  std::vector<Span> spans;
};

struct Chart {
  std::string title;
  Axis x;
  Axis y;
  std::vector<Series> series;
  std::vector<Span> restorations;  // shaded
  std::vector<EventRow> events;

  bool empty() const;
  Span y_values() const;
};

struct Bar {
  std::string name;
  std::vector<double> parts;
};

struct BarChart {
  std::string title;
  std::string axis_title;
  std::vector<std::string> part_names;
  std::vector<Bar> bars;
};

struct Panel {
  Drawing drawing;
  Point size;
};

// `plot` is the whole width, and the height of the plotted area alone.
Panel draw_chart(const Chart& chart, Point plot);
Panel draw_bars(const BarChart& chart, double width);

}  // namespace airpane::lab
