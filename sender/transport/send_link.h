// The sender's end of a session: it paces and repairs packets, and learns the channel from feedback.
//   slices -> packetiser() -> ARQ -> pacer -> datagrams        Wire format: docs/protocol.md.
#pragma once

#include <deque>
#include <memory>
#include <optional>

#include "common/audio/packet.h"
#include "common/wire/channel.h"
#include "sender/control/capacity_estimate.h"
#include "sender/control/link_state.h"
#include "sender/control/path_delay.h"
#include "sender/control/stall_meter.h"
#include "sender/transport/pacer.h"
#include "sender/transport/packetiser.h"
#include "sender/transport/receiver_view.h"
#include "sender/transport/start_probe.h"

namespace airpane::sender {

struct LinkOptions {
  std::optional<BitRate> max_rate;
  std::optional<Duration> latency_budget;
  bool every_frame = false;  // nothing goes out of date, so an outage abandons nothing
};

enum class CloseReason { kLeaving, kReplaced, kBadStream };

class SendLink {
 public:
  SendLink(wire::Channel channel, const LinkOptions& options, Instant now);
  ~SendLink();

  void handle_datagram(Instant arrived, ByteSpan datagram);
  void handle_deadline(Instant now);
  // It goes before all media, once. It is dropped if the link cannot carry it now.
  void handle_audio(Instant now, audio::Packet packet);
  // 0: nothing is due.
  size_t poll_datagram(Instant now, ByteSpan buffer);
  Instant poll_deadline() const;

  Packetiser& packetiser() { return packetiser_; }
  SendWindow& window() { return window_; }
  const SendWindow& window() const { return window_; }
  wire::ConnectionId connection() const { return channel_.connection(); }
  LinkState state(Instant now) const;

  // The start-up probe is over.
  bool measured() const { return probe_.finished(); }
  // Nothing gets through. What was under way is abandoned, and we call until the receiver answers.
  bool in_outage() const { return in_outage_; }
  // Whether a new picture would reach a decoder that is ready for it.
  bool open() const { return measured() && !in_outage_ && !receiver_behind(); }
  bool all_decoded() const { return receiver_.decoded_sequence == window_.end(); }
  Instant last_heard() const { return last_heard_; }

  // For the receiver's display. It goes with the next ping, if there is room.
  void report_abandoned(codec::MbRange mbs);

  // Repeats a goodbye until the receiver answers, or for a short while.
  void close(Instant now);
  bool closed() const { return close_reason_ || closes_left_ == 0; }
  std::optional<CloseReason> close_reason() const { return close_reason_; }

 private:
  BitRate capacity() const;
  Duration jitter() const;
  BitRate pacing_rate() const;
  bool receiver_behind() const;
  bool awaits_answer() const;
  std::optional<wire::Sequence> sendable() const;
  Instant ping_due() const;
  Instant outage_due() const;

  void handle_feedback(Instant arrived, const proto::Feedback& feedback, bool newest);
  void handle_arrivals(Instant arrived, const proto::Feedback& feedback, bool newest);
  size_t write_media(Instant now, wire::Sequence sequence, ByteSpan buffer);
  size_t write_ping(Instant now, ByteSpan buffer);
  size_t write_probe(Instant now, ByteSpan buffer);
  size_t write_audio(Instant now, ByteSpan buffer);
  size_t log_sent(Instant now, size_t bytes, uint64_t train, std::optional<wire::Sequence> sequence);

  wire::Channel channel_;
  LinkOptions options_;
  SendWindow window_;
  Packetiser packetiser_{window_};
  Pacer pacer_;
  QueueModel network_queue_;
  QueueModel cautious_queue_;  // drains slower than the estimate
  StartProbe probe_;
  wire::PacketNumber last_probe_ = 0;
  std::deque<audio::Packet> audio_packets_;      // when full, the oldest goes
  std::optional<Instant> audio_reserved_until_;  // audio's rate is set aside until then

  CapacityEstimate capacity_;
  StallMeter stalls_;
  PathDelay path_;
  ReceiverView receiver_;
  uint64_t arrivals_heard_ = 0;
  std::pair<wire::PacketNumber, Instant> last_arrival_;
  wire::Sequence newest_picture_ = 0;  // its first sequence, which names the train that all media joins

  Instant last_heard_;
  Instant last_sent_;
  Instant last_ping_;
  Instant waiting_since_;  // since feedback last brought news, or there was last nothing to hear of
  int pings_sent_ = 0;
  int unanswered_pings_ = 0;
  bool in_outage_ = false;
  Instant outage_ended_;
  std::vector<codec::MbRange> abandoned_mbs_;

  std::optional<int> closes_left_;
  std::optional<CloseReason> close_reason_;
  std::unique_ptr<proto::Control> outgoing_;
};

}  // namespace airpane::sender
