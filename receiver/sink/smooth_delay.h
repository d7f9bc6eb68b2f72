// How long after its capture --smooth presents a frame: the least delay by which nearly all are decoded.
// It reads no clock.
#pragma once

#include <deque>

#include "common/base/time.h"

namespace airpane::receiver {

class SmoothDelay {
 public:
  // Keeps the promise of bounded delay. A frame that takes longer is shown as it comes.
  static constexpr Duration kLongest = 250ms;

  void add_frame(Instant captured, Instant decoded);
  Duration delay() const { return delay_; }

 private:
  struct Transit {
    Instant decoded;
    Duration took;
  };

  Duration needed() const;

  std::deque<Transit> recent_;
  Instant settled_;
  Duration delay_{};
};

}  // namespace airpane::receiver
