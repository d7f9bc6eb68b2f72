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
  static constexpr Duration kBurst = 1ms;
  Instant paid_until_;
};

// When a link of a given rate will have carried all that it was handed.
class QueueModel {
 public:
  Instant empty_at() const { return empty_at_; }
  void add(Instant now, DataSize size, BitRate rate) { empty_at_ = std::max(empty_at_, now) + size / rate; }
  // For when the queue is known to hold no more than this.
  void limit(Instant latest) { empty_at_ = std::min(empty_at_, latest); }

 private:
  Instant empty_at_;
};

}  // namespace airpane::sender
