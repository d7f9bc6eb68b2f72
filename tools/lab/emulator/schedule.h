// A link's capacity and loss over time, as steps. Copies share the steps.
#pragma once

#include <limits>
#include <memory>
#include <vector>

#include "common/base/units.h"

namespace airpane::lab {

inline constexpr BitRate kUnlimited = BitRate::bps(std::numeric_limits<double>::infinity());

struct CapacityStep {
  Duration start{};
  BitRate rate;  // zero stalls the link: its queue waits
  double loss = 0;
};

class Schedule {
 public:
  struct Current {
    BitRate rate;
    double loss = 0;
    Duration end{};  // Duration::max() if it holds for ever
  };

  Schedule(BitRate constant = kUnlimited) : Schedule({CapacityStep{.rate = constant}}) {}
  // The steps are in order, and the first starts at zero. They repeat every `period`; with none,
  // the last holds for ever.
  explicit Schedule(std::vector<CapacityStep> steps, Duration period = {});

  Current at(Duration time) const;
  // `to` must be after `from`.
  BitRate mean(Duration from, Duration to) const;
  // The mean over a period; with none, the highest rate.
  BitRate nominal() const { return nominal_; }
  Duration period() const { return period_; }
  // Duration::max() if it does not repeat.
  Duration mean_step() const { return period_ > 0s ? period_ / std::ssize(*steps_) : Duration::max(); }

 private:
  std::shared_ptr<const std::vector<CapacityStep>> steps_;
  Duration period_;
  BitRate nominal_;
};

}  // namespace airpane::lab
