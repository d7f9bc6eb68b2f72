#pragma once

#include "common/base/units.h"
#include "common/wire/peer.h"

namespace airpane::sender {

// How long a processor takes over a piece of work, learnt from what it has done.
class SpeedMeter {
 public:
  void add(const wire::Work& work, Duration time);
  // Zero until something has been measured.
  Duration time_for(const wire::Work& work) const;
  // The most data that `mbs` MBs may take and still be done in `time`.
  DataSize size_within(int64_t mbs, Duration time) const;

 private:
  double effort_ = 0;  // both decay, so that old work counts less
  double seconds_ = 0;
};

}  // namespace airpane::sender
