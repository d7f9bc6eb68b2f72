#pragma once

#include <algorithm>
#include <optional>

#include "common/base/time.h"

namespace airpane::sender {

// A budget is shared among groups of this many frames, and one group's worth can be saved.
inline constexpr int kGroupFrames = 8;

struct Budgets {
  std::optional<Duration> encode_time;  // for a frame
  std::optional<double> power;          // a share of one core
  int threads = 1;                      // all count as busy while a frame is coded

  // The encoding time that power allows in `span`.
  std::optional<Duration> powered_time(Duration span) const {
    return power ? std::optional(scaled(span, *power / threads)) : std::nullopt;
  }

  // The tighter of the two, for a frame.
  std::optional<Duration> allowance(Duration period) const {
    const std::optional<Duration> powered = powered_time(period);
    if (powered && encode_time) return std::min(powered, encode_time);
    return powered ? powered : encode_time;
  }
};

}  // namespace airpane::sender
