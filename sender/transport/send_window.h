// Selective-repeat ARQ: the media packets that are neither acknowledged nor given up, and a log of
// the datagrams that carried them.
#pragma once

#include <array>
#include <optional>

#include "common/base/ring.h"
#include "sender/transport/payload.h"

namespace airpane::sender {

struct MediaEntry {
  enum class State { kUnsent, kInFlight, kLost, kDone };

  wire::PictureHeader header;
  PayloadTag tag = 0;
  bool last = false;
  State state = State::kUnsent;
  int transmissions = 0;
  wire::PacketNumber number = 0;  // of the latest
  size_t size = 0;
  std::array<uint8_t, wire::kMediaBodyBytes> body;
};

struct SentDatagram {
  Instant time;
  DataSize size;
  uint64_t train = 0;  // as in a Delivery
  std::optional<wire::Sequence> sequence;
  bool when_idle = false;  // nothing of ours was queued ahead of it
  bool in_flight = false;
  bool declared_lost = false;
};

struct ArqTotals {
  int64_t retransmissions = 0;
  int64_t abandoned = 0;  // packets given up
};

class SendWindow : public PayloadSink {
 public:
  // At 30% loss, one packet in half a million is lost this often.
  static constexpr int kMaxRetransmissions = 10;

  // The fate of each payload is added to `events`.
  SendWindow(uint64_t origin, Ring<LinkEvent>& events, Reliability reliability = Reliability::kPartial);

  void queue(const Payload& payload) override;
  bool mark_last(const wire::PictureHeader& header) override;

  // A lost packet comes before a new one. Nothing at or past `limit` is offered.
  std::optional<wire::Sequence> next_to_send(wire::Sequence limit) const;
  const MediaEntry& entry(wire::Sequence sequence) const { return entries_[sequence]; }
  // Logs every datagram, in the order of their numbers.
  void sent(const SentDatagram& datagram);

  // What was logged for it, unless that is long ago.
  std::optional<SentDatagram> arrived(wire::PacketNumber number, Instant now, Duration latest_trip);
  void acknowledge(wire::Sequence begin, wire::Sequence end);
  // A packet is lost when a later one has arrived, and it has had time to come out of order.
  void detect_losses(Instant now, Duration latest_trip);
  Instant loss_deadline(Duration latest_trip) const;
  void abandon_all();

  wire::Sequence floor() const { return entries_.begin(); }
  wire::Sequence end() const { return entries_.end(); }
  DataSize unsent() const { return unsent_; }
  DataSize in_flight() const { return in_flight_; }
  wire::PacketNumber arrived_end() const { return arrived_end_; }
  const ArqTotals& totals() const { return totals_; }

 private:
  void set_state(MediaEntry& entry, MediaEntry::State state);
  void remove_from_flight(SentDatagram& datagram);
  void settle(MediaEntry& entry, LinkEvent::Kind fate);
  void give_up(MediaEntry& entry);
  void trim();

  Ring<MediaEntry> entries_;
  std::optional<wire::Sequence> open_picture_;  // its first, until its last is queued
  wire::Sequence next_new_;
  Ring<wire::Sequence> to_resend_;
  Ring<SentDatagram> log_;
  wire::PacketNumber oldest_in_flight_;
  wire::PacketNumber arrived_end_;
  Duration reorder_time_{};

  DataSize unsent_;
  DataSize in_flight_;
  ArqTotals totals_;
  Ring<LinkEvent>& events_;
  Reliability reliability_;
};

}  // namespace airpane::sender
