// Turns the kernel's arrival stamps, which are wall-clock times, into instants of our Clock.
#pragma once

#include <algorithm>

#include "common/base/time.h"

namespace airpane::net {

class ArrivalClock {
 public:
  // Both clocks, read together after a batch was received. `wall` counts from the wall clock's epoch.
  void observe(Instant now, Duration wall) {
    const Duration offset = wall - now.time_since_epoch();
    const bool stepped = std::chrono::abs(offset - offset_) > kSmallestStep;
    if (stepped && !stamps_may_predate_step_) offset_before_step_ = offset_;
    stamps_may_predate_step_ |= stepped;
    offset_ = offset;
    now_ = now;
  }

  // The socket was found empty, so later stamps are from after any step that was observed.
  void drained() { stamps_may_predate_step_ = false; }

  // A stamp could be from either side of a step: the latest reading that is not in the future wins.
  Instant arrival(Duration stamp) const {
    const Instant current(stamp - offset_);
    if (!stamps_may_predate_step_) return std::min(current, now_);
    const Instant former(stamp - offset_before_step_);
    const auto [earlier, later] = std::minmax(current, former);
    return later <= now_ ? later : std::min(earlier, now_);
  }

 private:
  static constexpr Duration kSmallestStep = 1ms;

  Instant now_;
  Duration offset_{};
  Duration offset_before_step_{};
  bool stamps_may_predate_step_ = false;
};

}  // namespace airpane::net
