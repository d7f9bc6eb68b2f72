// When to ping the receiver, and when its silence is an outage.
#pragma once

#include "sender/estimate/channel_estimate.h"

namespace airpane::sender {

// What we wait to hear from the receiver, from the least urgent to the most.
enum class Awaited {
  kNothing,  // pings only keep the session alive
  kDecoder,  // that it has caught up: the feedback that said so may be lost
  kAnswer,   // that packets arrived: a ping is the tail-loss probe
  kFloor,    // that it knows what was given up, while audio, which does not say so, keeps the link busy
};

class Liveness {
 public:
  explicit Liveness(Instant now);

  // Any control packet.
  void handle_heard(Instant arrived);
  // Feedback that reported arrivals.
  void handle_answer(Instant arrived);
  // Any datagram, with what was awaited before it.
  void handle_sent(Instant now, Awaited awaited, bool is_media);
  // After handle_sent().
  void handle_ping_sent(Instant now, bool with_clock_sample);
  // The next ping is due at once, and those after it as if none were answered.
  void begin_closing(Instant now);

  Instant ping_due(Awaited awaited, const ChannelEstimate& estimate) const;
  Instant outage_due(Awaited awaited, const ChannelEstimate& estimate) const;
  Instant last_heard() const { return last_heard_; }
  Instant last_sent() const { return last_sent_; }

 private:
  Instant last_heard_;
  Instant last_sent_;
  Instant last_ping_;
  Instant waiting_since_;  // since feedback last brought news, or there was last nothing to hear of
  int clock_samples_ = 0;
  int unanswered_pings_ = 0;
};

}  // namespace airpane::sender
