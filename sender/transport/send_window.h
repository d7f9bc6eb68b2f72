// Selective-repeat ARQ: the media packets that are neither acknowledged nor given up, and a log of
// the datagrams that carried them.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "common/base/ring.h"
#include "common/base/units.h"
#include "common/wire/media.h"
#include "sender/coding/frame_coder.h"

namespace airpane::sender {

// Whole slices of one picture.
struct PacketBody {
  size_t size = 0;
  size_t slices = 0;
  std::array<codec::MbRange, wire::kMaxSlicesPerPacket> mbs;
  std::array<uint8_t, wire::kMediaBodyBytes> bytes;

  void clear() { size = slices = 0; }
  bool has_room_for(const codec::Slice& slice) const;
  void add(const codec::Slice& slice);
};

struct MediaEntry {
  enum class State { kUnsent, kInFlight, kLost, kDone };

  wire::PictureHeader header;
  PictureNumber picture = 0;
  bool last = false;
  State state = State::kUnsent;
  int transmissions = 0;
  wire::PacketNumber number = 0;  // of the latest
  PacketBody body;
};

struct SentDatagram {
  Instant time;
  DataSize size;
  uint64_t train = 0;  // 0: a small control packet
  std::optional<wire::Sequence> sequence;
  bool when_idle = false;  // nothing of ours was queued ahead of it
  bool in_flight = false;
  bool declared_lost = false;
};

struct LostSlice {
  uint8_t epoch;
  PictureNumber picture;
  codec::MbRange mbs;
};

class SendWindow {
 public:
  static constexpr int kMaxRetransmissions = 10;

  explicit SendWindow(uint64_t origin);

  // The rate controllers bound the queue, as they code no more while much of it waits.
  void queue(const wire::PictureHeader& header, PictureNumber picture, const PacketBody& body);
  // Marks the newest packet as its picture's last, if it belongs to `header` and has not yet left.
  bool mark_last(const wire::PictureHeader& header);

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
  double loss() const { return loss_; }
  int64_t retransmissions() const { return retransmissions_; }
  int64_t abandoned() const { return abandoned_; }
  // The caller empties it.
  std::vector<LostSlice>& lost_slices() { return lost_slices_; }

 private:
  void set_state(MediaEntry& entry, MediaEntry::State state);
  void remove_from_flight(SentDatagram& datagram);
  void give_up(MediaEntry& entry);
  void trim();

  Ring<MediaEntry> entries_;
  wire::Sequence next_new_;
  Ring<wire::Sequence> to_resend_;
  Ring<SentDatagram> log_;
  wire::PacketNumber oldest_in_flight_;
  wire::PacketNumber arrived_end_;
  Duration reorder_time_{};

  DataSize unsent_;
  DataSize in_flight_;
  double loss_ = 0;
  int64_t retransmissions_ = 0;
  int64_t abandoned_ = 0;
  std::vector<LostSlice> lost_slices_;
};

// A media packet with this much body, as it weighs on the link.
DataSize media_wire_size(size_t body_bytes);

}  // namespace airpane::sender
