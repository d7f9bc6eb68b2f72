// Holds pictures back until the budgets have paid for the earlier ones. It is the last resort, and
// works whatever the mode, controller and quantiser.
#pragma once

#include "sender/budget/budgets.h"

namespace airpane::sender {

class FrameThrottle {
 public:
  // `unpaced`: frames come as fast as they are taken, and each brings its own encode budget.
  FrameThrottle(const Budgets& budgets, bool unpaced) : budgets_(budgets), unpaced_(unpaced) {}

  // The earliest time for the next picture.
  Instant due() const { return due_; }
  // For a picture that began at `began` and took `time` to code. `fresh`: it was a new frame.
  void spend(Instant began, Duration time, Duration period, bool fresh);

 private:
  void tell_of_hold(Duration hold, Duration time, Duration period);

  Budgets budgets_;
  bool unpaced_;
  std::optional<Instant> last_began_;
  Instant encode_paid_;  // when each budget will have paid for all so far
  Instant power_paid_;
  Instant due_;
  Duration held_{};
};

}  // namespace airpane::sender
