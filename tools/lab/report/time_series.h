// A run's quantities against time in seconds, on the sender's axis.
#pragma once

#include <span>
#include <vector>

#include "tools/lab/report/run.h"

namespace airpane::lab {

struct Span {
  double from = 0;
  double to = 0;
};

// A source frame of which something was coded, so that its quantiser means something.
inline bool is_coded_frame(const SentLine& line) { return !line.refinement && line.bytes > 0; }

// Up to the last picture, and the frame period after it.
double duration_s(const Run& run);
// As steps, refinement included, averaged over whole frames.
std::vector<Point> video_rate_mbit(const Run& run);
std::vector<Point> capacity_estimate_mbit(const Run& run);
std::vector<Point> quantisers(const Run& run, double SentLine::*which);
// Of every picture, refinements too.
std::vector<Point> quality_series(const Run& run, double PictureQuality::*which);
std::vector<Span> restoration_spans(const Run& run);

// Each step holds until the next. Unknown if there are none in the span.
double mean_of_steps(std::span<const Point> steps, Span span);

}  // namespace airpane::lab
