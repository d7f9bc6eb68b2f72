#include "tools/lab/emulator/tcp_flow.h"

#include <algorithm>
#include <cmath>

namespace airpane::lab {
namespace {

constexpr double kCubicScale = 0.4;
constexpr double kCubicDecrease = 0.7;
constexpr double kRenoIncrease = 3 * (1 - kCubicDecrease) / (1 + kCubicDecrease);

}  // namespace

bool TcpFlow::take_segment() {
  if (static_cast<double>(sent_ - settled_ + 1) > window_) return false;
  ++sent_;
  return true;
}

void TcpFlow::handle_reports(Instant now) {
  for (; next_report() <= now; reports_.pop_front(), ++settled_) {
    if (settled_ < recovered_at_) continue;
    if (reports_.front().lost) {
      shrink(now);
    } else {
      grow(now);
    }
  }
}

void TcpFlow::grow(Instant now) {
  if (peak_ == 0) {
    window_ += 1;
    return;
  }
  const double seconds = to_seconds(now - peak_regained_);
  const double target = std::clamp(peak_ + kCubicScale * seconds * seconds * seconds, window_, 1.5 * window_);
  reno_window_ += kRenoIncrease / window_;
  window_ = std::max(reno_window_, window_ + (target - window_) / window_);
}

void TcpFlow::shrink(Instant now) {
  peak_ = window_;
  window_ = reno_window_ = std::max(2.0, window_ * kCubicDecrease);
  peak_regained_ = now + from_seconds(std::cbrt((peak_ - window_) / kCubicScale));
  recovered_at_ = sent_;
}

}  // namespace airpane::lab
