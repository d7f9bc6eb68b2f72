#pragma once

#include <algorithm>
#include <optional>

#include "common/base/time.h"

namespace airpane::sender {

// Bounds the frame rate under a storm of damage, as a token bucket. With no `fps` it allows twice the
// refresh rate and short bursts, so a program that draws at the refresh rate never waits. An `fps` of
// 0 sets no bound.
class FrameGate {
 public:
  explicit FrameGate(std::optional<double> fps) : fps_(fps) {}

  Instant opens_at() const { return opens_at_; }

  void pass(Instant now, Duration refresh_period) {
    if (fps_ == 0.0) return;
    const Duration interval = fps_ ? from_seconds(1 / *fps_) : refresh_period / 2;
    const Duration slack = fps_ ? std::min(interval, refresh_period) / 2 : kBurstFrames * interval;
    opens_at_ = std::max(opens_at_, now - slack) + interval;
  }

 private:
  static constexpr int kBurstFrames = 3;
  std::optional<double> fps_;
  Instant opens_at_ = Instant::min();
};

}  // namespace airpane::sender
