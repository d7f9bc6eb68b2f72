#include "tools/lab/emulator/impairments.h"

#include <algorithm>
#include <cmath>

namespace airpane::lab {

// Gilbert's two states. A large share needs longer runs than were asked for.
bool Impairments::loses(const LinkSettings& settings, DataSize size) {
  const double share = settings.burst_loss;
  if (share > 0 && share < 1) {
    const double leave = std::min(1 / settings.burst_length, (1 - share) / share);
    in_loss_run_ = in_loss_run_ ? !happens(leave) : happens(leave * share / (1 - share));
  } else {
    in_loss_run_ = share >= 1;
  }
  return happens(settings.loss) || in_loss_run_ ||
         (settings.bit_error_rate > 0 && happens(1 - std::pow(1 - settings.bit_error_rate, size.in_bits())));
}

Instant Impairments::arrival(const LinkSettings& settings, Instant departure) {
  if (settings.aggregation > 0s) {
    if (departure > bunch_leaves_)
      bunch_leaves_ = departure + scaled(settings.aggregation, 0.5 + random_.uniform());
    departure = bunch_leaves_;
  }
  // A fresh draw for each packet of a dense stream, kept in order, would always be near the top.
  if (departure >= jitter_changes_) {
    jitter_ = settings.jitter > 0s ? scaled(settings.jitter, random_.uniform()) : 0s;
    jitter_changes_ = departure + settings.jitter;
  }
  return last_arrival_ = std::max(last_arrival_, departure + settings.delay + jitter_);
}

}  // namespace airpane::lab
