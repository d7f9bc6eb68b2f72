// The chance events that meet a packet after the bottleneck.
#pragma once

#include "common/base/random.h"
#include "tools/lab/emulator/link_settings.h"

namespace airpane::lab {

class Impairments {
 public:
  explicit Impairments(uint64_t seed) : random_(seed) {}

  double uniform() { return random_.uniform(); }
  bool happens(double probability) { return probability > 0 && random_.chance(probability); }
  // By chance, alone or in a run, or by a bit error.
  bool loses(const LinkSettings& settings, DataSize size);
  // Never before the last answer.
  Instant arrival(const LinkSettings& settings, Instant departure);

 private:
  Random random_;
  bool in_loss_run_ = false;
  Instant bunch_leaves_ = Instant::min();
  Duration jitter_{};
  Instant jitter_changes_ = Instant::min();
  Instant last_arrival_ = Instant::min();
};

}  // namespace airpane::lab
