#include "receiver/transport/receive_link.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "proto/control.pb.h"

namespace airpane::receiver {
namespace {

// Feedback waits this long to cover more packets, as each one costs a radio a turn.
constexpr Duration kFeedbackDelay = 2ms;
// A picture of one packet, such as a keystroke, is shown before it is acknowledged, as sending takes longer
// than decoding it. This bounds the wait if the decoder is held up.
constexpr Duration kLongestWaitForDecoding = 300us;
// So that the sender's window moves on at high rates. Their report still fits one packet.
constexpr size_t kArrivalsPerFeedback = 96;
// Leaves room for the acknowledgments.
constexpr size_t kArrivalBytesPerFeedback = 700;
// These two only bound the memory that a sender can make us use.
constexpr size_t kMaxUnreportedArrivals = 4096;
constexpr size_t kMaxAbandonedRanges = 1024;
// Audio that is further than this from the present has a wrong time, and would upset the playout delay.
constexpr Duration kFarthestAudio = 1s;

size_t signed_varint_bytes(int64_t value) {
  return static_cast<size_t>(std::bit_width(static_cast<uint64_t>(std::abs(value)))) / 7 + 1;
}

}  // namespace

ReceiveLink::ReceiveLink(wire::Channel channel, const net::Path& path, int socket_packets, Instant now)
    : channel_(std::move(channel)),
      path_(path),
      socket_packets_(socket_packets),
      last_heard_(now),
      packets_(channel_.origin()),
      repair_(channel_.origin()),
      expected_number_(channel_.origin()),
      incoming_(std::make_unique<proto::Control>()),
      outgoing_(std::make_unique<proto::Control>()) {}

ReceiveLink::~ReceiveLink() = default;

void ReceiveLink::handle_datagram(Instant arrived, const net::Path& path, ByteSpan datagram) {
  const std::optional<wire::OpenedPacket> packet = channel_.open(datagram);
  if (!packet) return;
  last_heard_ = std::max(last_heard_, arrived);
  if (packet->newest) path_ = path;
  if (!handle_packet(arrived, *packet)) return;
  if (arrivals_.size() == kMaxUnreportedArrivals) arrivals_.pop();
  arrivals_.push({packet->number, arrived});
  const bool gap = packet->number > expected_number_;
  const size_t plenty = std::min(kArrivalsPerFeedback, static_cast<size_t>(socket_packets_) / 4 + 1);
  ask_for_feedback(gap || arrivals_.size() >= plenty ? arrived : arrived + kFeedbackDelay);
  if (packet->newest) expected_number_ = packet->number + 1;
}

bool ReceiveLink::handle_packet(Instant arrived, const wire::OpenedPacket& packet) {
  if (packet.kind == wire::PacketKind::kMedia) return handle_media(arrived, packet.payload);
  if (packet.kind == wire::PacketKind::kRepair) return handle_repair(arrived, packet.payload);
  return handle_control(arrived, packet.payload);
}

wire::MediaContext ReceiveLink::media_context(Instant arrived) const {
  return {packets_.next_sequence(), frame_, arrived - sender_clock(arrived).ahead};
}

bool ReceiveLink::handle_media(Instant arrived, ByteView payload) {
  const std::optional<wire::MediaPacket> packet = wire::parse_media(payload, media_context(arrived));
  if (!packet) return false;
  const wire::MediaHeader& header = packet->header;
  frame_ = header.picture.frame;
  if (!one_way_offset_) one_way_offset_ = arrived - header.sent;
  if (header.last) {
    feedback_awaits_decoding_ = header.sequence == header.picture.first;
    ask_for_feedback(feedback_awaits_decoding_ ? arrived + kLongestWaitForDecoding : arrived);
  }
  // A report of arrival is an acknowledgment too, so a packet with no room must not get one.
  if (!packets_.add(arrived, *packet)) return false;
  add_recovered(arrived, repair_.add_media(*packet));
  return true;
}

bool ReceiveLink::handle_repair(Instant arrived, ByteView payload) {
  const std::optional<wire::RepairPacket> packet = wire::parse_repair(payload, media_context(arrived));
  if (!packet || !channel_.features().has(wire::Feature::kRepair)) return false;
  add_recovered(arrived, repair_.add_repair(*packet, packets_.next_sequence()));
  return true;
}

// They are acknowledged, but no arrival is reported, so the sender still counts them as lost.
void ReceiveLink::add_recovered(Instant arrived, const std::vector<wire::MediaPacket>& recovered) {
  for (const wire::MediaPacket& packet : recovered) packets_.add(arrived, packet);
  if (!recovered.empty()) ask_for_feedback(arrived);
}

bool ReceiveLink::handle_control(Instant arrived, ByteView payload) {
  if (!incoming_->ParseFromArray(payload.data(), static_cast<int>(payload.size()))) return false;
  sender_left_ = sender_left_ || incoming_->has_close();
  if (incoming_->has_audio()) handle_audio(arrived);
  input_.handle_taken(incoming_->input_taken());
  if (!incoming_->has_ping()) return true;
  const proto::Ping& ping = incoming_->ping();
  ask_for_feedback(arrived);
  packets_.give_up_below(ping.floor());
  const proto::ClockSample& clock = ping.clock();
  if (ping.has_clock() &&
      std::ranges::all_of(std::array{clock.feedback_sent(), clock.feedback_arrived(), clock.ping_sent()},
                          wire::plausible_microseconds)) {
    clock_.add({wire::instant_of(clock.feedback_sent()), wire::instant_of(clock.feedback_arrived()),
                wire::instant_of(clock.ping_sent()), arrived});
  }
  for (int i = 0; i + 1 < ping.abandoned_mbs_size() && abandoned_mbs_.size() < kMaxAbandonedRanges; i += 2) {
    abandoned_mbs_.push_back({static_cast<int>(ping.abandoned_mbs(i) & 0xffffff),
                              static_cast<int>(ping.abandoned_mbs(i + 1) & 0xffffff)});
  }
  return true;
}

void ReceiveLink::handle_audio(Instant arrived) {
  const proto::Audio& message = incoming_->audio();
  const std::string& opus = message.opus();
  if (opus.empty() || opus.size() > audio::kMostOpusBytes ||
      !wire::plausible_microseconds(message.captured()))
    return;
  const Instant captured = wire::instant_of(message.captured()) + sender_clock(arrived).ahead;
  if (captured < arrived - kFarthestAudio || captured > arrived + kFarthestAudio) return;
  audio_ = {message.sequence(), captured, Bytes(opus.begin(), opus.end())};
}

void ReceiveLink::handle_decoded(Instant now, const wire::Work& work, Duration time) {
  decoded_ += work;
  decode_time_ += time;
  ask_for_feedback(std::exchange(feedback_awaits_decoding_, false) ? now : now + kFeedbackDelay);
}

size_t ReceiveLink::poll_datagram(Instant now, ByteSpan buffer) {
  if (now >= input_.due()) return write_input(now, buffer);
  if (now < feedback_due_) return 0;
  proto::Feedback& feedback = *outgoing_->mutable_feedback();
  feedback.Clear();
  feedback.set_sent(wire::to_microseconds(now));
  packets_.write_acks(feedback);
  write_arrivals(now, feedback);
  const Duration waiting = now - packets_.waiting_since().value_or(now);
  feedback.set_waiting(static_cast<uint32_t>(wire::to_microseconds(std::clamp<Duration>(waiting, 0s, 1h))));
  feedback.set_decode_time(static_cast<uint64_t>(wire::to_microseconds(decode_time_)));
  feedback.set_decoded_bytes(static_cast<uint64_t>(decoded_.size.in_bytes()));
  feedback.set_decoded_mbs(static_cast<uint64_t>(decoded_.mbs));
  feedback.set_socket_packets(static_cast<uint32_t>(socket_packets_));
  if (arrivals_.empty()) feedback_due_ = kNever;
  return channel_.seal(*outgoing_, buffer);
}

size_t ReceiveLink::write_input(Instant now, ByteSpan buffer) {
  proto::Control message;
  input_.write(now, sender_clock(now).ahead, *message.mutable_input());
  return channel_.seal(message, buffer);
}

void ReceiveLink::write_arrivals(Instant now, proto::Feedback& feedback) {
  feedback.set_earlier_arrivals(arrivals_.begin());
  int64_t number = 0;
  int64_t time = wire::to_microseconds(now);
  for (size_t bytes = 0; !arrivals_.empty() && bytes < kArrivalBytesPerFeedback; arrivals_.pop()) {
    const int64_t number_step = static_cast<int64_t>(arrivals_.front().number) - number;
    const int64_t time_step = wire::to_microseconds(arrivals_.front().time) - time;
    feedback.add_arrival_numbers(number_step);
    feedback.add_arrival_times(time_step);
    bytes += signed_varint_bytes(number_step) + signed_varint_bytes(time_step);
    number += number_step;
    time += time_step;
  }
}

size_t ReceiveLink::write_close(CloseReason reason, ByteSpan buffer) {
  constexpr std::array kReasons{proto::Close::LEAVING, proto::Close::REPLACED, proto::Close::BAD_STREAM};
  proto::Control message;
  message.mutable_close()->set_reason(kReasons[static_cast<size_t>(reason)]);
  return channel_.seal(message, buffer);
}

ClockOffset ReceiveLink::sender_clock(Instant now) const {
  return clock_.offset(now).value_or(ClockOffset{.ahead = one_way_offset_.value_or(0s), .error = 1s});
}

}  // namespace airpane::receiver
