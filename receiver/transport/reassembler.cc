#include "receiver/transport/reassembler.h"

#include <algorithm>

#include "proto/control.pb.h"

namespace airpane::receiver {
namespace {

// With the arrivals, this many still fit one packet.
constexpr int kMaxAckRuns = 160;
// After a larger step, the 32 bits of a sequence that travel could not be told from a wrapped one.
constexpr uint64_t kLargestFloorStep = uint64_t{1} << 31;

}  // namespace

bool Reassembler::add(Instant arrived, const wire::MediaPacket& packet) {
  const wire::Sequence sequence = packet.header.sequence;
  give_up_below(packet.header.floor);
  if (sequence < next_) return true;
  if (sequence - slots_.begin() >= wire::kSequenceWindow) return false;
  while (slots_.end() <= sequence) slots_.extend().state = SlotState::kMissing;
  Slot& slot = slots_[sequence];
  if (slot.state != SlotState::kMissing) return true;
  slot.state = SlotState::kWaiting;
  slot.packet.header = packet.header;
  slot.packet.arrived = arrived;
  slot.packet.size = packet.body.size();
  std::ranges::copy(packet.body, slot.packet.storage.begin());
  scan_ = std::min(scan_, sequence);
  if (packet.header.last) newest_end_ = std::max(newest_end_, sequence + 1);
  advance();
  return true;
}

void Reassembler::give_up_below(wire::Sequence floor) {
  if (floor <= floor_ || floor - floor_ > kLargestFloorStep) return;
  floor_ = floor;
  advance();
}

void Reassembler::advance() {
  next_ = std::max(next_, floor_);
  while (slots_.contains(next_) && slots_[next_].state != SlotState::kMissing) ++next_;
  scan_ = std::max(scan_, slots_.begin());
  while (slots_.contains(scan_) && slots_[scan_].state != SlotState::kWaiting) ++scan_;
  slots_.drop_below(slots_.contains(scan_) ? std::min(scan_, next_) : next_);
  scan_ = std::max(scan_, slots_.begin());
}

std::optional<wire::Sequence> Reassembler::first_waiting() const {
  return slots_.contains(scan_) ? std::optional(scan_) : std::nullopt;
}

bool Reassembler::decodable(const wire::MediaHeader& header) const {
  return open_ ? header.picture.first == open_->first : header.picture.first <= next_;
}

const ReceivedPacket* Reassembler::take() {
  const std::optional<wire::Sequence> sequence = first_waiting();
  if (!sequence || !decodable(slots_[*sequence].packet.header)) return nullptr;
  Slot& slot = slots_[*sequence];
  if (!open_) open_ = OpenPicture{.first = slot.packet.header.picture.first, .seen_end = 0};
  open_->seen_end = std::max(open_->seen_end, *sequence + 1);
  if (slot.packet.header.last) open_->end = *sequence + 1;
  ++open_->taken;
  slot.state = SlotState::kTaken;
  advance();
  return &slot.packet;
}

std::optional<wire::Sequence> Reassembler::finished_end() const {
  if (!open_) return std::nullopt;
  std::optional<wire::Sequence> end = open_->end;
  if (const std::optional<wire::Sequence> sequence = first_waiting()) {
    const wire::PictureHeader& waiting = slots_[*sequence].packet.header.picture;
    if (waiting.first == open_->first) return std::nullopt;
    if (!end) end = waiting.first;
  }
  return end && *end <= next_ ? end : std::nullopt;
}

std::optional<int> Reassembler::close_picture() {
  const std::optional<wire::Sequence> end = finished_end();
  if (!end) return std::nullopt;
  // Without the last packet, the gap up to the next picture may hold whole pictures too.
  const uint64_t length = std::min<uint64_t>(std::max(*end, open_->seen_end) - open_->first, 1 << 24);
  const int lacking = std::max(0, static_cast<int>(length) - open_->taken);
  open_.reset();
  return lacking;
}

bool Reassembler::has_work() const { return waiting_since() || finished_end(); }

std::optional<Instant> Reassembler::waiting_since() const {
  const std::optional<wire::Sequence> sequence = first_waiting();
  if (!sequence) return std::nullopt;
  const ReceivedPacket& packet = slots_[*sequence].packet;
  return decodable(packet.header) || finished_end() ? std::optional(packet.arrived) : std::nullopt;
}

void Reassembler::write_acks(proto::Feedback& feedback) const {
  feedback.set_next_sequence(next_);
  feedback.set_decoded_sequence(slots_.begin());
  bool missing = true;
  uint32_t run = 0;
  for (wire::Sequence sequence = next_; slots_.contains(sequence); ++sequence) {
    if ((slots_[sequence].state == SlotState::kMissing) != missing) {
      if (feedback.ack_runs_size() == kMaxAckRuns) return;
      feedback.add_ack_runs(std::exchange(run, 0));
      missing = !missing;
    }
    ++run;
  }
  if (!missing) feedback.add_ack_runs(run);
}

}  // namespace airpane::receiver
