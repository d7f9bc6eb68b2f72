#pragma once

#include <algorithm>

#include "common/base/units.h"

namespace airpane::sender {

// Spreads packets at a rate, in bursts of about a millisecond, which batch well and queue little.
class Pacer {
 public:
  bool may_send(Instant now) const { return now >= paid_until_; }
  // Later than need be, so that a burst has built up.
  Instant next_burst() const { return paid_until_ + kBurst / 2; }
  void sent(Instant now, DataSize size, BitRate rate) {
    paid_until_ = std::max(paid_until_, now - kBurst) + size / rate;
  }

 private:
  // About the precision of a timer, and little beside a frame period.
  static constexpr Duration kBurst = 1ms;
  Instant paid_until_;
};

}  // namespace airpane::sender
