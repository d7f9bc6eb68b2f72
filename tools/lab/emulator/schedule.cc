#include "tools/lab/emulator/schedule.h"

#include <algorithm>

namespace airpane::lab {

Schedule::Schedule(std::vector<CapacityStep> steps, Duration period)
    : steps_(std::make_shared<const std::vector<CapacityStep>>(std::move(steps))), period_(period) {
  nominal_ = period > 0s ? mean(0s, period) : std::ranges::max(*steps_, {}, &CapacityStep::rate).rate;
}

Schedule::Current Schedule::at(Duration time) const {
  time = std::max(time, Duration::zero());
  const Duration within = period_ > 0s ? time % period_ : time;
  const auto next = std::ranges::upper_bound(*steps_, within, {}, &CapacityStep::start);
  const CapacityStep& step = *std::prev(next);
  if (next != steps_->end()) return {step.rate, step.loss, time - within + next->start};
  return {step.rate, step.loss, period_ > 0s ? time - within + period_ : Duration::max()};
}

BitRate Schedule::mean(Duration from, Duration to) const {
  double bits = 0;
  for (Duration time = from; time < to;) {
    const Current current = at(time);
    const Duration end = std::min(current.end, to);
    bits += current.rate.in_bps() * to_seconds(end - time);
    time = end;
  }
  return BitRate::bps(bits / to_seconds(to - from));
}

}  // namespace airpane::lab
