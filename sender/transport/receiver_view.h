#pragma once

#include <optional>

#include "common/wire/media.h"
#include "sender/estimate/speed_meter.h"

namespace airpane::proto {
class Feedback;
}

namespace airpane::sender {

// The receiver's state, as of its newest feedback.
struct ReceiverView {
  explicit ReceiverView(wire::Sequence origin) : next_sequence(origin), decoded_sequence(origin) {}
  // Whether feedback between the last and this one was lost.
  bool has_missed_arrivals(const proto::Feedback& feedback) const;
  void update(Instant arrived, const proto::Feedback& feedback);

  wire::Sequence next_sequence;
  wire::Sequence decoded_sequence;
  Duration waiting{};       // how far its decoder is behind
  int socket_packets = 64;  // what Linux's default buffer holds with room to spare
  SpeedMeter decoder;

  // For the next clock sample.
  Instant feedback_sent;  // on its clock
  std::optional<Instant> feedback_arrived;

 private:
  uint64_t arrivals_ = 0;
  uint64_t decode_time_ = 0;
  uint64_t decoded_bytes_ = 0;
  uint64_t decoded_mbs_ = 0;
};

// Whether its sequences were all sent, and its numbers are safe to compute with.
bool is_plausible(const proto::Feedback& feedback, wire::Sequence sent_end);

}  // namespace airpane::sender
