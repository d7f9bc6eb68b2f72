// The path's own round trip and jitter, apart from any queue that we built.
//
// Only a packet that was sent into an idle link may raise the round trip. So other people's standing
// queue counts as part of the path, and ours never does.
#pragma once

#include "common/base/time.h"

namespace airpane::sender {

// Hardly any trip exceeds the round trip by more than this many times the jitter.
inline constexpr int kJitterMargin = 3;

class PathDelay {
 public:
  // `trip` leaves out the time for which the receiver held its answer.
  void add(Instant now, Duration trip, bool sent_when_idle);

  bool known() const { return known_; }
  Duration round_trip() const { return round_trip_; }
  Duration jitter() const { return jitter_; }
  // With the queue as it is now.
  Duration latest() const { return latest_; }

 private:
  // Busy Wi-Fi, until the first answer.
  static constexpr Duration kAssumedTrip = 10ms;

  bool known_ = false;
  Duration round_trip_ = kAssumedTrip;
  Duration jitter_{};
  Duration latest_ = kAssumedTrip;

  Instant window_began_;
  Duration window_least_ = Duration::max();
  int window_samples_ = 0;
};

// The default for the paper's L: room for the ends' own work, one retransmission and the jitter.
Duration default_latency_budget(Duration round_trip, Duration jitter);

}  // namespace airpane::sender
