// The sender's end of a session: it paces and repairs packets, and feeds the channel estimate.
//   payloads -> ARQ -> pacer -> datagrams        feedback -> events        Wire format: docs/protocol.md.
#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <vector>

#include "common/input/inbox.h"
#include "common/wire/channel.h"
#include "sender/estimate/channel_estimate.h"
#include "sender/estimate/loss_meter.h"
#include "sender/transport/audio_queue.h"
#include "sender/transport/liveness.h"
#include "sender/transport/pacer.h"
#include "sender/transport/receiver_view.h"
#include "sender/transport/repair_encoder.h"
#include "sender/transport/send_window.h"
#include "sender/transport/start_probe.h"

namespace airpane::sender {

//   kProbing -> kStreaming <-> kOutage        any -> kClosing -> kClosed        any -> kClosed
enum class LinkPhase {
  kProbing,  // measures the link, and carries neither media nor audio
  kStreaming,
  kOutage,   // nothing gets through, so only pings leave until one is answered
  kClosing,  // repeats a close until the receiver answers, or for a short while
  kClosed,
};

enum class CloseReason { kLeaving, kReplaced, kBadStream };

struct LinkTotals : ArqTotals {
  int64_t repair_packets = 0;
};

class SendLink : public PayloadSink {
 public:
  SendLink(wire::Channel channel, const LinkOptions& options, Reliability reliability, Instant now);
  ~SendLink() override;

  // The rate controllers bound the queue, as they code no more while much of it waits.
  void queue(const Payload& payload) override;
  bool mark_last(const wire::PictureHeader& header) override;
  // It goes before all media, once. It is dropped if the link cannot carry it now.
  void handle_audio(Instant now, audio::Packet packet);
  // For the receiver's display. It goes with the next ping, if there is room.
  void report_abandoned(wire::MbRun mbs);
  void handle_datagram(Instant arrived, ByteSpan datagram);
  void handle_deadline(Instant now);
  void close(Instant now);

  // 0: nothing is due.
  size_t poll_datagram(Instant now, ByteSpan buffer);
  Instant poll_deadline() const { return deadlines().earliest(); }
  // The owner must take them all. Each payload has one, so the bound on payloads bounds them too.
  std::optional<LinkEvent> poll_event();
  bool has_events() const { return !events_.empty(); }
  // None unless the feature is agreed.
  std::optional<input::Event> poll_input(Instant now) { return input_.poll(now); }

  LinkPhase phase() const { return phase_; }
  LinkState state(Instant now) const;
  // Whether a new picture would reach a decoder that is ready for it.
  bool open() const { return phase_ == LinkPhase::kStreaming && !receiver_behind(); }
  // Whether all that is queued is given up, as the link is out.
  bool abandoning() const { return phase_ == LinkPhase::kOutage && reliability_ == Reliability::kPartial; }
  bool all_decoded() const { return receiver_.decoded_sequence == window_.end(); }
  Instant last_heard() const { return liveness_.last_heard(); }
  // On the receiver's clock, which unlike ours runs on while this machine sleeps.
  Instant last_feedback_sent() const { return receiver_.feedback_sent; }
  // The receiver's, if it has closed.
  std::optional<CloseReason> close_reason() const { return close_reason_; }
  LinkTotals totals() const { return {window_.totals(), repair_.packets_sent()}; }
  wire::ConnectionId connection() const { return channel_.connection(); }
  wire::Features features() const { return channel_.features(); }

 private:
  // Every timer. They follow from the state, so none outlives its cause.
  struct Deadlines {
    Instant input_answer = kNever;
    Instant audio = kNever;
    Instant ping = kNever;
    Instant next_burst = kNever;
    Instant probe_round = kNever;
    Instant loss = kNever;
    Instant outage = kNever;

    Instant earliest() const {
      return std::min({input_answer, audio, ping, next_burst, probe_round, loss, outage});
    }
  };

  Deadlines deadlines() const;
  void enter(LinkPhase phase);
  bool receiver_behind() const;
  Awaited awaited() const;
  std::optional<wire::Sequence> sendable() const;

  void handle_feedback(Instant arrived, const proto::Feedback& feedback, bool newest);
  void handle_arrivals(Instant arrived, const proto::Feedback& feedback, bool newest);
  size_t write_media(Instant now, wire::Sequence sequence, ByteSpan buffer);
  size_t write_repair(Instant now, ByteSpan buffer);
  size_t write_ping(Instant now, ByteSpan buffer);
  size_t write_probe(Instant now, ByteSpan buffer);
  size_t write_audio(Instant now, ByteSpan buffer);
  size_t write_input_answer(Instant now, ByteSpan buffer);
  size_t log_sent(Instant now, size_t bytes, uint64_t train, std::optional<wire::Sequence> sequence);

  wire::Channel channel_;
  Reliability reliability_;
  LinkPhase phase_ = LinkPhase::kProbing;
  Ring<LinkEvent> events_;

  SendWindow window_;
  RepairEncoder repair_;
  Pacer pacer_;
  StartProbe probe_;
  AudioQueue audio_;
  input::Inbox input_;
  Liveness liveness_;
  ChannelEstimate estimate_;
  LossMeter loss_;
  ReceiverView receiver_;

  wire::Sequence newest_picture_ = 0;  // its first sequence, which names the train that all media joins
  std::vector<wire::MbRun> abandoned_mbs_;
  int closes_sent_ = 0;
  std::optional<CloseReason> close_reason_;
  std::unique_ptr<proto::Control> outgoing_;
};

}  // namespace airpane::sender
