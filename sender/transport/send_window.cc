#include "sender/transport/send_window.h"

#include <algorithm>
#include <utility>

namespace airpane::sender {
namespace {

using EntryState = MediaEntry::State;

// Settled datagrams stay in the log for a while, as their arrival may yet be reported.
constexpr size_t kSettledDatagramsKept = 2048;
// Room for a whole window, and each of its packets resent three times.
constexpr size_t kLongestLog = 4 * wire::kSequenceWindow;
// Each packet that was wrongly taken for lost lengthens the wait by this at least, up to two frames.
constexpr Duration kReorderingStep = 200us;
constexpr Duration kLongestReordering = 30ms;
// The wait shrinks again over this many losses, as each of them waits that long for its repair.
constexpr int kReorderingMemory = 64;

}  // namespace

SendWindow::SendWindow(uint64_t origin, Ring<LinkEvent>& events, Reliability reliability)
    : entries_(origin),
      next_new_(origin),
      log_(origin),
      oldest_in_flight_(origin),
      arrived_end_(origin),
      events_(events),
      reliability_(reliability) {}

void SendWindow::queue(const Payload& payload) {
  const wire::Sequence first = open_picture_.value_or(end());
  open_picture_ = payload.last ? std::nullopt : std::optional(first);
  MediaEntry& entry = entries_.extend();
  entry.header = payload.header;
  entry.header.first = first;
  entry.tag = payload.tag;
  entry.last = payload.last;
  entry.state = EntryState::kUnsent;
  entry.transmissions = 0;
  entry.size = payload.body.size();
  std::ranges::copy(payload.body, entry.body.begin());
  unsent_ += media_wire_size(entry.size);
}

bool SendWindow::mark_last(const wire::PictureHeader& header) {
  if (!open_picture_ || next_new_ == end()) return false;
  MediaEntry& entry = entries_.back();
  entry.header = header;
  entry.header.first = *open_picture_;
  entry.last = true;
  open_picture_.reset();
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
    if (entry.transmissions++ > 0) ++totals_.retransmissions;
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
    reorder_time_ = std::min(std::max(reorder_time_ + kReorderingStep, lateness * 5 / 4), kLongestReordering);
  }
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
    settle(entry, LinkEvent::Kind::kAcknowledged);
  }
  trim();
}

void SendWindow::detect_losses(Instant now, Duration latest_trip) {
  while (loss_deadline(latest_trip) <= now) {
    SentDatagram& datagram = log_[oldest_in_flight_];
    remove_from_flight(datagram);
    datagram.declared_lost = true;
    reorder_time_ -= reorder_time_ / kReorderingMemory;
    MediaEntry& entry = entries_[datagram.sequence.value()];
    if (reliability_ == Reliability::kPartial && entry.transmissions > kMaxRetransmissions) {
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
  if (waits(entry.state)) unsent_ -= media_wire_size(entry.size);
  if (waits(state)) unsent_ += media_wire_size(entry.size);
  entry.state = state;
}

void SendWindow::remove_from_flight(SentDatagram& datagram) {
  if (std::exchange(datagram.in_flight, false)) in_flight_ -= datagram.size;
}

void SendWindow::settle(MediaEntry& entry, LinkEvent::Kind fate) {
  if (entry.state != EntryState::kDone) events_.push({fate, entry.tag});
  set_state(entry, EntryState::kDone);
}

void SendWindow::give_up(MediaEntry& entry) {
  settle(entry, LinkEvent::Kind::kGivenUp);
  ++totals_.abandoned;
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
