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

// What a rate controller knows of the channel. Sizes and rates count every byte on the wire.
struct LinkState {
  BitRate capacity = BitRate::mbps(1);
  Duration round_trip{};  // without any queue of our own
  Duration jitter{};
  Duration stall_wait{};  // the part of the jitter that is the link standing still
  double loss = 0;
  Duration latency_budget{};  // the paper's L

  DataSize unsent;    // waiting in the sender, for a first or a further try
  DataSize backlog;   // the paper's b(t): `unsent`, and what is queued in the network
  Instant rested_at;  // when the link will have been idle, however the capacity is misjudged

  SpeedMeter decoder;

  Duration backlog_time() const { return backlog / capacity; }
  // How much may wait in the sender before more coding would only go stale there.
  bool wants_more() const;
};

}  // namespace airpane::sender
