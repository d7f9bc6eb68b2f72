#include "tools/lab/report/time_series.h"

#include <algorithm>
#include <utility>

#include "tools/lab/report/frame_outcomes.h"
#include "tools/lab/summary/sample.h"

namespace airpane::lab {
namespace {

template <typename Line, typename Value>
std::vector<Point> series_of(const std::vector<Line>& lines, Value value, double offset_s = 0) {
  std::vector<Point> points;
  for (const Line& line : lines) {
    if (const double y = std::invoke(value, line); known(y)) points.push_back({line.time_s + offset_s, y});
  }
  return points;
}

template <typename Line>
double frame_period_s(const std::vector<Line>& lines) {
  double before = kUnknown;
  const Sample gaps(lines, [&](const Line& line) {
    return line.refinement ? kUnknown : line.time_s - std::exchange(before, line.time_s);
  });
  return gaps.percentile(50) > 0 ? gaps.percentile(50) : 1.0 / 60;
}

double frame_period_s(const Run& run) {
  return run.sent.empty() ? frame_period_s(run.received) : frame_period_s(run.sent);
}

// Frames that were dropped after a picture made way for it, so they share its bytes.
std::vector<Point> picture_bytes(const Run& run) {
  if (run.sent.empty()) return series_of(run.received, &ReceivedLine::bytes);
  std::vector<Point> points;
  for (auto first = run.sent.begin(); first != run.sent.end();) {
    const auto end = std::find_if(first + 1, run.sent.end(), std::not_fn(&SentLine::dropped));
    const double share = first->bytes / static_cast<double>(end - first);
    for (; first != end; ++first) points.push_back({first->time_s, share});
  }
  return points;
}

}  // namespace

double duration_s(const Run& run) {
  const double last_s =
      run.sent.empty() ? Sample(run.received, &ReceivedLine::time_s).percentile(100) : run.sent.back().time_s;
  return std::fmax(0, last_s) + frame_period_s(run);
}

// A picture's bytes are spread over a frame period. Bins of any width then show a steady stream as steady.
std::vector<Point> video_rate_mbit(const Run& run) {
  constexpr double kMostBins = 300;
  const double period_s = frame_period_s(run);
  const double total_s = duration_s(run);
  const double width_s = std::max(period_s, total_s / kMostBins);
  std::vector<Point> bins(static_cast<size_t>(std::max(1.0, std::round(total_s / width_s))));
  for (size_t bin = 0; bin < bins.size(); ++bin) bins[bin].x = static_cast<double>(bin) * width_s;
  for (const Point& picture : picture_bytes(run)) {
    const size_t bin = std::min(static_cast<size_t>(std::max(0.0, picture.x / width_s)), bins.size() - 1);
    const double mbit = picture.y * 8e-6 / width_s;
    const double spilled = std::clamp((picture.x + period_s - bins[bin].x - width_s) / period_s, 0.0, 1.0);
    bins[bin].y += mbit * (1 - spilled);
    bins[std::min(bin + 1, bins.size() - 1)].y += mbit * spilled;
  }
  bins.push_back({total_s, bins.back().y});
  return bins;
}

std::vector<Point> capacity_estimate_mbit(const Run& run) {
  return series_of(run.sent, &SentLine::capacity_mbit);
}

std::vector<Point> quantisers(const Run& run, double SentLine::*which) {
  return series_of(run.sent,
                   [&](const SentLine& line) { return is_coded_frame(line) ? line.*which : kUnknown; });
}

std::vector<Point> quality_series(const Run& run, double PictureQuality::*which) {
  return series_of(
      run.received, [&](const ReceivedLine& line) { return line.quality.*which; },
      receiver_time_offset_s(run));
}

// A dropped frame was never coded, so it neither begins nor ends one.
std::vector<Span> restoration_spans(const Run& run) {
  const double period_s = frame_period_s(run);
  std::vector<Span> spans;
  bool open = false;
  for (const SentLine& line : run.sent) {
    if (line.restoring && !open) spans.push_back({line.time_s});
    if (line.restoring) spans.back().to = line.time_s + period_s;
    open = line.restoring || (open && line.dropped);
  }
  return spans;
}

double mean_of_steps(std::span<const Point> steps, Span span) {
  double area = 0;
  double covered = 0;
  for (size_t i = 0; i < steps.size(); ++i) {
    const double end = i + 1 < steps.size() ? std::min(steps[i + 1].x, span.to) : span.to;
    const double length = std::max(0.0, end - std::max(steps[i].x, span.from));
    area += steps[i].y * length;
    covered += length;
  }
  return covered > 0 ? area / covered : kUnknown;
}

}  // namespace airpane::lab
