// What is measured of each presented picture. The keys: docs/receiver.md.
#pragma once

#include <array>
#include <cstdint>

#include "common/io/json_lines.h"
#include "receiver/sink/picture_sink.h"

namespace airpane::receiver {

struct PresentedPicture {
  PictureInfo info;
  Instant presented;
  bool superseded = false;  // something newer replaced it before the window drew

  Duration latency() const { return presented - info.times.captured; }
};

// A line of --stats. `origin` is the capture time of the first picture.
io::JsonLine stats_line(const PresentedPicture& picture, Instant origin);

// Percentiles of any number of durations in fixed memory, to 1% from a microsecond to an hour.
class LatencyHistogram {
 public:
  void add(Duration latency);
  int64_t count() const { return count_; }
  // The least latency that `share` of them do not exceed; zero if there are none.
  Duration percentile(double share) const;

 private:
  std::array<int64_t, 2304> buckets_{};
  int64_t count_ = 0;
};

}  // namespace airpane::receiver
