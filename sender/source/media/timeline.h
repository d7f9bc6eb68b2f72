#pragma once

#include <optional>

#include "common/base/time.h"

namespace airpane::sender {

// Turns a file's timestamps, which may be rounded, missing or out of order, into times that start at
// zero and always rise.
class Timeline {
 public:
  // `tick` is the timestamps' unit. A step beyond `longest_step` is a break in them, not a pause.
  Timeline(Duration period, Duration tick, Duration longest_step)
      : period_(period), rounding_(std::min(tick, period / 4)), longest_step_(longest_step) {}

  Duration period() const { return period_; }
  void restart() { last_.reset(); }
  Duration place(std::optional<Duration> stamp);

 private:
  Duration period_;
  Duration rounding_;
  Duration longest_step_;
  std::optional<Duration> last_;
  std::optional<Duration> offset_;  // from a stamp to its time
};

}  // namespace airpane::sender
