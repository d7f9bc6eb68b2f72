#include "sender/source/media/timeline.h"

namespace airpane::sender {

Duration Timeline::place(std::optional<Duration> stamp) {
  Duration time = last_ ? *last_ + period_ : Duration::zero();
  if (stamp) {
    const Duration step = offset_ && last_ ? *stamp + *offset_ - *last_ : Duration::zero();
    if (step <= Duration::zero() || step > longest_step_) {
      offset_ = time - *stamp;
    } else if (std::chrono::abs(step - period_) > rounding_) {
      // Smaller differences are rounding: Matroska stores 59.94 Hz as steps of 16 and 17 ms.
      time += step - period_;
    }
  }
  last_ = time;
  return time;
}

}  // namespace airpane::sender
