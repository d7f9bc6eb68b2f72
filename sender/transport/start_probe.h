#pragma once

#include <cstdint>

#include "sender/estimate/channel_estimate.h"

namespace airpane::sender {

// Measures the link before the first frame, with ever longer bursts of padding, until one has to queue.
class StartProbe {
 public:
  bool finished() const { return finished_; }
  bool wants_packet() const { return !finished_ && to_send_ > 0; }
  // Each burst is a train of its own.
  uint64_t train() const { return round_; }
  void sent(Instant now, wire::PacketNumber number);
  void arrived(Instant now, wire::PacketNumber number, const Delivery& delivery);

  // Starts the first burst, and ends each. `most_packets` is what the receiver's socket holds.
  void advance(Instant now, int most_packets, ChannelEstimate& estimate);
  Instant deadline() const { return finished_ || to_send_ > 0 ? kNever : round_ends_; }

  // The last, of 512 packets, spreads far enough on a link of 2 Gbit/s.
  static constexpr uint64_t kMostRounds = 4;
  // The count of rounds ends one past the last.
  static constexpr uint64_t kFirstFreeTrain = kMostRounds + 2;

 private:
  bool finished_ = false;
  uint64_t round_ = 0;
  int burst_ = 0;
  int to_send_ = 0;
  wire::PacketNumber last_sent_ = 0;
  Instant began_;
  Duration patience_{};
  Instant round_ends_ = kNever;
  Instant first_arrival_ = kNever;
  Duration spread_{};
};

}  // namespace airpane::sender
