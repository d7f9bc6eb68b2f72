#include "sender/budget/frame_throttle.h"

#include "common/base/log.h"

namespace airpane::sender {
namespace {

// So that one slow picture, such as the first, costs no frame.
constexpr int kOverdraftFrames = 4;
// A few frames that were held back are not worth a warning.
constexpr Duration kHoldBeforeWarning = 100ms;

}  // namespace

void FrameThrottle::spend(Instant began, Duration time, Duration period, bool fresh) {
  if (!budgets_.allowance(period)) return;
  if (!last_began_) {
    encode_paid_ = power_paid_ = began;
  } else if (unpaced_ && fresh) {
    encode_paid_ -= std::max(period - (began - *last_began_), Duration{});
  }
  last_began_ = began;
  const auto charge = [&](Instant& paid, std::optional<Duration> allowance) {
    paid = std::max(paid, began - kGroupFrames * period);
    if (allowance) paid += scaled(period, to_seconds(time) / to_seconds(*allowance));
  };
  charge(encode_paid_, budgets_.encode_time);
  charge(power_paid_, budgets_.powered_time(period));
  due_ = std::max(encode_paid_, power_paid_) - kOverdraftFrames * period;
  if (fresh && due_ > began + period) tell_of_hold(due_ - began - period, time, period);
}

void FrameThrottle::tell_of_hold(Duration hold, Duration time, Duration period) {
  if (held_ >= kHoldBeforeWarning) return;
  held_ += hold;
  if (held_ < kHoldBeforeWarning) return;
  const std::optional<Duration> allowance = budgets_.allowance(period);
  logging::warn("a frame takes {:.2f} ms to code, and {} allows {:.2f} ms: lowering the frame rate",
                to_ms(time), allowance == budgets_.encode_time ? "--encode-budget" : "--power-budget",
                to_ms(allowance.value_or(time)));
}

}  // namespace airpane::sender
