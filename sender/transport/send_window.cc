#include "sender/transport/send_window.h"

#include <algorithm>
#include <cstring>

namespace airpane::sender {
namespace {

using EntryState = MediaEntry::State;

// Settled datagrams stay in the log for a while, as their arrival may yet be reported.
constexpr size_t kSettledDatagramsKept = 2048;
constexpr size_t kLongestLog = 4 * wire::kSequenceWindow;
constexpr Duration kLongestReordering = 30ms;
constexpr double kLossMemory = 256;  // packets

}  // namespace

DataSize media_wire_size(size_t body_bytes) {
  return DataSize::bytes(wire::kIpUdpBytes + wire::kMaxDatagramBytes - wire::kMediaBodyBytes + body_bytes);
}

bool PacketBody::has_room_for(const codec::Slice& slice) const {
  return slices < mbs.size() && size + wire::kSliceLengthBytes + slice.bytes.size() <= bytes.size();
}

void PacketBody::add(const codec::Slice& slice) {
  wire::ByteWriter writer(ByteSpan(bytes).subspan(size));
  writer.number(wire::kSliceLengthBytes, slice.bytes.size());
  std::memcpy(writer.rest().data(), slice.bytes.data(), slice.bytes.size());
  size += wire::kSliceLengthBytes + slice.bytes.size();
  mbs[slices++] = slice.mbs;
}

SendWindow::SendWindow(uint64_t origin)
    : entries_(origin), next_new_(origin), log_(origin), oldest_in_flight_(origin), arrived_end_(origin) {}

void SendWindow::queue(const wire::PictureHeader& header, PictureNumber picture, const PacketBody& body) {
  MediaEntry& entry = entries_.extend();
  entry.header = header;
  entry.picture = picture;
  entry.last = false;
  entry.state = EntryState::kUnsent;
  entry.transmissions = 0;
  entry.body = body;
  unsent_ += media_wire_size(body.size);
}

bool SendWindow::mark_last(const wire::PictureHeader& header) {
  if (next_new_ == end() || entries_.back().header.first != header.first) return false;
  entries_.back().header = header;
  entries_.back().last = true;
  return true;
}

std::optional<wire::Sequence> SendWindow::next_to_send(wire::Sequence limit) const {
  if (!to_resend_.empty()) return to_resend_.front();
  return next_new_ < std::min(end(), limit) ? std::optional(next_new_) : std::nullopt;
}

void SendWindow::sent(const SentDatagram& datagram) {
  log_.push(datagram);
  if (datagram.sequence) {
    MediaEntry& entry = entries_[*datagram.sequence];
    if (entry.transmissions++ > 0) ++retransmissions_;
    entry.number = log_.end() - 1;
    set_state(entry, EntryState::kInFlight);
    next_new_ = std::max(next_new_, *datagram.sequence + 1);
    log_.back().in_flight = true;
    in_flight_ += datagram.size;
  }
  trim();
}

std::optional<SentDatagram> SendWindow::arrived(wire::PacketNumber number, Instant now,
                                                Duration latest_trip) {
  if (!log_.contains(number)) return std::nullopt;
  const SentDatagram datagram = log_[number];
  if (datagram.declared_lost) {
    const Duration lateness = now - datagram.time - latest_trip;
    reorder_time_ = std::min(std::max(reorder_time_ + 200us, lateness * 5 / 4), kLongestReordering);
  }
  if (datagram.in_flight) loss_ -= loss_ / kLossMemory;
  remove_from_flight(log_[number]);
  arrived_end_ = std::max(arrived_end_, number + 1);
  if (datagram.sequence) acknowledge(*datagram.sequence, *datagram.sequence + 1);
  return datagram;
}

void SendWindow::acknowledge(wire::Sequence begin, wire::Sequence end) {
  for (wire::Sequence sequence = std::max(begin, floor()); sequence < std::min(end, next_new_); ++sequence) {
    MediaEntry& entry = entries_[sequence];
    if (entry.state == EntryState::kInFlight && log_.contains(entry.number))
      remove_from_flight(log_[entry.number]);
    set_state(entry, EntryState::kDone);
  }
  trim();
}

void SendWindow::detect_losses(Instant now, Duration latest_trip) {
  while (loss_deadline(latest_trip) <= now) {
    SentDatagram& datagram = log_[oldest_in_flight_];
    remove_from_flight(datagram);
    datagram.declared_lost = true;
    loss_ += (1 - loss_) / kLossMemory;
    reorder_time_ -= reorder_time_ / 64;
    MediaEntry& entry = entries_[datagram.sequence.value()];
    if (entry.transmissions > kMaxRetransmissions) {
      give_up(entry);
    } else {
      set_state(entry, EntryState::kLost);
      to_resend_.push(*datagram.sequence);
    }
    trim();
  }
}

Instant SendWindow::loss_deadline(Duration latest_trip) const {
  if (oldest_in_flight_ >= arrived_end_) return kNever;
  return log_[oldest_in_flight_].time + latest_trip + reorder_time_;
}

void SendWindow::abandon_all() {
  for (wire::Sequence sequence = floor(); sequence != end(); ++sequence) {
    MediaEntry& entry = entries_[sequence];
    if (entry.state == EntryState::kInFlight && log_.contains(entry.number))
      remove_from_flight(log_[entry.number]);
    if (entry.state != EntryState::kDone) give_up(entry);
  }
  next_new_ = end();
  trim();
}

void SendWindow::set_state(MediaEntry& entry, EntryState state) {
  const auto waits = [](EntryState of) { return of == EntryState::kUnsent || of == EntryState::kLost; };
  if (waits(entry.state)) unsent_ -= media_wire_size(entry.body.size);
  if (waits(state)) unsent_ += media_wire_size(entry.body.size);
  entry.state = state;
}

void SendWindow::remove_from_flight(SentDatagram& datagram) {
  if (std::exchange(datagram.in_flight, false)) in_flight_ -= datagram.size;
}

void SendWindow::give_up(MediaEntry& entry) {
  set_state(entry, EntryState::kDone);
  ++abandoned_;
  for (size_t i = 0; i < entry.body.slices; ++i) {
    lost_slices_.push_back({entry.header.epoch, entry.picture, entry.body.mbs[i]});
  }
}

void SendWindow::trim() {
  while (!entries_.empty() && entries_.front().state == EntryState::kDone) entries_.pop();
  while (!to_resend_.empty() && (!entries_.contains(to_resend_.front()) ||
                                 entries_[to_resend_.front()].state != EntryState::kLost)) {
    to_resend_.pop();
  }
  while (oldest_in_flight_ != log_.end() && !log_[oldest_in_flight_].in_flight) ++oldest_in_flight_;
  while (log_.begin() + kSettledDatagramsKept < oldest_in_flight_) log_.pop();
  // Only a receiver that never answers lets the log grow this long. The packet then counts as overtaken.
  if (log_.size() > kLongestLog) arrived_end_ = std::max(arrived_end_, oldest_in_flight_ + 1);
}

}  // namespace airpane::sender
