// All that the sender knows of the channel, learnt from when its datagrams left and arrived.
//   transport -> ChannelEstimate -> LinkState -> rate controller        The method: docs/rate-control.md.
#pragma once

#include <optional>

#include "common/wire/packet.h"
#include "sender/estimate/capacity_estimate.h"
#include "sender/estimate/link_state.h"
#include "sender/estimate/path_delay.h"
#include "sender/estimate/queue_model.h"
#include "sender/estimate/stall_meter.h"

namespace airpane::sender {

// The receiver's feedback delay of 2 ms, and a little.
inline constexpr Duration kAnswerTime = 2500us;
inline constexpr DataSize kFullPacket = DataSize::bytes(wire::kMaxDatagramBytes + wire::kIpUdpBytes);

// What the user has fixed.
struct LinkOptions {
  std::optional<BitRate> max_rate;
  std::optional<Duration> latency_budget;
  bool repair = true;  // whether repair packets may be sent
};

struct ArrivalReport {
  wire::PacketNumber number = 0;
  Delivery delivery;
  Duration held{};  // by the receiver, before it reported the arrival
  bool sent_when_idle = false;
};

class ChannelEstimate {
 public:
  explicit ChannelEstimate(const LinkOptions& options) : options_(options) {}

  // Whether a datagram that leaves now has none of ours queued ahead of it.
  bool is_idle(Instant now) const { return cautious_queue_.empty_at() <= now; }
  void handle_sent(Instant now, DataSize size);
  // In order of arrival. `now` is when the report came.
  void handle_arrival(Instant now, const ArrivalReport& report);
  // After the arrivals of each feedback, with what is then unacknowledged.
  void handle_feedback(Instant now, DataSize in_flight);
  // Some arrivals will never be reported.
  void handle_lost_feedback() { capacity_.interrupt(); }
  void begin_outage();
  void end_outage(Instant now);
  // Takes this much off the capacity, for traffic that the rate controllers do not steer.
  void reserve(BitRate rate) { reserved_ = rate; }

  // For media: less stalls and the reserved rate, and within the user's limit.
  BitRate capacity() const;
  BitRate pacing_rate() const;
  Duration jitter() const;
  // Few packets take longer, unless they queue.
  Duration usual_round_trip() const { return path_.round_trip() + 2 * jitter(); }
  const PathDelay& path() const { return path_; }
  // How much may be unacknowledged before our own queue adds too much delay.
  DataSize congestion_window() const;
  // All but what the receiver says of its decoder.
  LinkState state(Instant now, DataSize unsent, DataSize in_flight) const;

  // For the start-up probe, whose bursts end trains and are believed in full.
  CapacityEstimate& raw_capacity() { return capacity_; }
  const LinkOptions& options() const { return options_; }

 private:
  bool arrived_after_pause(const ArrivalReport& report) const;

  LinkOptions options_;
  CapacityEstimate capacity_;
  StallMeter stalls_;
  PathDelay path_;
  QueueModel network_queue_;
  QueueModel cautious_queue_;  // drains slower than the estimate
  BitRate reserved_;

  wire::PacketNumber last_number_ = 0;
  Instant last_arrival_;
  bool in_outage_ = false;
  Instant outage_ended_;
};

}  // namespace airpane::sender
