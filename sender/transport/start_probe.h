#pragma once

#include <cstdint>

#include "sender/control/capacity_estimate.h"

namespace airpane::sender {

// Measures the link before the first frame, with ever longer bursts of padding, until one has to queue.
class StartProbe {
 public:
  bool finished() const { return finished_; }
  bool wants_packet() const { return !finished_ && to_send_ > 0; }
  // Each burst is a train of its own.
  uint64_t train() const { return round_; }
  void sent(Instant now);
  void arrived(Instant now, uint64_t train, Instant arrival, bool was_last);

  // Starts the first burst, and ends each. `most_packets` is what the receiver's socket holds.
  void advance(Instant now, Duration round_trip, int most_packets, BitRate enough,
               CapacityEstimate& capacity);
  Instant deadline() const { return finished_ ? kNever : round_ends_; }

  static constexpr uint64_t kMostRounds = 4;

 private:
  bool finished_ = false;
  uint64_t round_ = 0;
  int burst_ = 0;
  int to_send_ = 0;
  Instant began_;
  Duration patience_{};
  Instant round_ends_ = kNever;
  Instant first_arrival_ = kNever;
  Duration spread_{};
};

}  // namespace airpane::sender
