#include "sender/estimate/loss_meter.h"

#include <algorithm>

namespace airpane::sender {
namespace {

// A datagram that was overtaken by more than a frame is of no more use than a lost one.
constexpr Duration kTimeToOvertake = 16ms;
// A longer gap is an outage or a flood, which says nothing of the losses to come.
constexpr uint64_t kLongestLossRun = 1024;

}  // namespace

void LossMeter::MovingMean::add(bool value) {
  // Left to decay, the sum would end as a subnormal number, which is slow to compute with.
  constexpr double kNegligible = 1e-6;
  sum_ = (sum_ > kNegligible ? sum_ * keep_ : 0) + (value ? 1 : 0);
  weight_ = weight_ * keep_ + 1;
}

void LossMeter::start_at(wire::PacketNumber number) {
  started_ = true;
  unjudged_.drop_below(number);
  unreported_ = 0;
}

void LossMeter::handle_arrival_count(uint64_t count) {
  if (count > arrival_count_) unreported_ += count - arrival_count_;
  arrival_count_ = std::max(arrival_count_, count);
}

void LossMeter::handle_arrival(Instant now, wire::PacketNumber number) {
  if (unreported_ > 0) --unreported_;
  if (!started_ || number < unjudged_.begin()) return;
  if (number > unjudged_.end() + kLongestLossRun) start_at(number);
  while (unjudged_.end() <= number) unjudged_.push({now});
  unjudged_[number].arrived = true;
}

void LossMeter::judge(Instant now, bool congested) {
  if (congested) congested_below_ = unjudged_.end();
  for (; !unjudged_.empty(); unjudged_.pop()) {
    const Fate& fate = unjudged_.front();
    if (!fate.arrived && now - fate.passed < kTimeToOvertake) return;
    const bool excused = !fate.arrived && unreported_ > 0;
    if (excused) --unreported_;
    count(!fate.arrived && !excused, unjudged_.begin() < congested_below_);
  }
}

void LossMeter::count(bool lost, bool congested) {
  recent_of_any_cause_.add(lost);
  lost = lost && !congested;
  recent_.add(lost);
  lasting_.add(lost);
  run_starts_.add(lost && !in_run_);
  in_run_ = lost;
}

LossPattern LossMeter::pattern() const {
  const double starts = run_starts_.mean();
  return {.share = std::max(recent_.mean(), lasting_.mean()),
          .run_length = starts > 0 ? std::max(lasting_.mean() / starts, 1.0) : 1};
}

}  // namespace airpane::sender
