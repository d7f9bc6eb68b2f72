#pragma once

#include <algorithm>

#include "common/base/units.h"

namespace airpane::sender {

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
