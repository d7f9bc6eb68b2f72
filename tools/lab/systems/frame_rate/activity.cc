#include "tools/lab/systems/frame_rate/activity.h"

#include <cmath>

#include "tools/lab/systems/shared/sample_plane.h"

namespace airpane::lab {
namespace {

// The border has no gradient of its own.
double mean_sobel(const SamplePlane& luma) {
  double sum = 0;
  int count = 0;
  for (int y = 1; y + 1 < luma.size.height; ++y) {
    for (int x = 1; x + 1 < luma.size.width; ++x, ++count) {
      const int falling = luma.at(x + 1, y + 1) - luma.at(x - 1, y - 1);
      const int rising = luma.at(x + 1, y - 1) - luma.at(x - 1, y + 1);
      const int across = falling + rising + 2 * (luma.at(x + 1, y) - luma.at(x - 1, y));
      const int down = falling - rising + 2 * (luma.at(x, y + 1) - luma.at(x, y - 1));
      sum += std::sqrt(across * across + down * down);
    }
  }
  return sum / std::max(count, 1);
}

double deviation_between(const SamplePlane& a, const SamplePlane& b) {
  double sum = 0;
  double squares = 0;
  for (size_t i = 0; i < a.samples.size(); ++i) {
    const double difference = a.samples[i] - b.samples[i];
    sum += difference;
    squares += difference * difference;
  }
  const auto count = static_cast<double>(a.samples.size());
  return std::sqrt((squares - sum * sum / count) / count);
}

}  // namespace

Activity activity_of(const Footage& footage) {
  const auto frames = static_cast<double>(footage.frames.size());
  Activity activity;
  SamplePlane last;
  for (const sender::ClipFrame& frame : footage.frames) {
    SamplePlane luma = luma_of(frame.pixels);
    activity.spatial += mean_sobel(luma) / frames;
    if (!last.samples.empty()) activity.temporal += deviation_between(luma, last) / (frames - 1);
    last = std::move(luma);
  }
  return activity;
}

}  // namespace airpane::lab
