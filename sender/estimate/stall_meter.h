// Some radios deliver in bursts, with tens of milliseconds of nothing between. The capacity estimate
// gives the rate within a burst; this gives the share of the time that the link has lately stalled.
#pragma once

#include <optional>

#include "sender/estimate/capacity_estimate.h"

namespace airpane::sender {

class StallMeter {
 public:
  // In order of arrival. `rate` is the link's, within a burst.
  void add(const Delivery& delivery, BitRate rate);
  // Some arrivals will never be reported, or were lost, so the next gap may be no stall.
  void interrupt() { previous_arrival_.reset(); }

  double availability() const;
  // What stalls add to a packet's trip, on average.
  Duration mean_wait() const { return scaled(length_, share_ / 2); }

 private:
  std::optional<Instant> previous_arrival_;
  Instant decayed_until_;
  double share_ = 0;
  Duration length_{};

  // The quickest trips of this window and the last, the clocks' offset included.
  Instant window_began_;
  Duration quickest_ = Duration::max();
  Duration earlier_quickest_ = Duration::max();
};

}  // namespace airpane::sender
