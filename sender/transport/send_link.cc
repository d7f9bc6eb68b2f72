#include "sender/transport/send_link.h"

#include <algorithm>
#include <cstring>

#include "proto/control.pb.h"

namespace airpane::sender {
namespace {

// Packets leave faster than the estimate, so that the link's limit shows as a small queue.
constexpr double kPacingGain = 1.25;
constexpr double kSearchingGain = 1.8;
constexpr double kCautiousShare = 0.95;
// Above this, system calls cost more than bytes, so packets are padded to one size for GSO.
constexpr BitRate kPaddingRate = BitRate::mbps(1500);

constexpr Duration kAnswerTime = 2500us;  // the receiver's feedback delay, and a little
constexpr Duration kQueueAllowed = 7ms;
constexpr Duration kKeepAlive = 250ms;
constexpr Duration kCallInterval = 25ms;
constexpr Duration kShortestOutage = 70ms;
constexpr Duration kDecoderPatience = 20ms;
constexpr int kEarlyClockSamples = 4;
constexpr int kCloseRepeats = 16;
constexpr size_t kMostAbandonedRanges = 128;
constexpr size_t kMostQueuedAudioPackets = 16;
constexpr Duration kAudioReservation = 100ms;
constexpr DataSize kFullPacket = DataSize::bytes(wire::kMaxDatagramBytes + wire::kIpUdpBytes);

}  // namespace

SendLink::SendLink(wire::Channel channel, const LinkOptions& options, Instant now)
    : channel_(std::move(channel)),
      options_(options),
      window_(channel_.origin()),
      receiver_(channel_.origin()),
      last_heard_(now),
      last_sent_(now - kKeepAlive),
      last_ping_(now - kKeepAlive),
      waiting_since_(now),

      outgoing_(std::make_unique<proto::Control>()) {}

SendLink::~SendLink() = default;

BitRate SendLink::capacity() const {
  const BitRate rate = capacity_.rate() * stalls_.availability();
  const BitRate allowed = std::min(rate, options_.max_rate.value_or(rate));
  return audio_reserved_until_ ? std::max(allowed - audio::kWireRate, allowed * 0.5) : allowed;
}

Duration SendLink::jitter() const { return std::max(path_.jitter(), stalls_.mean_wait()); }

BitRate SendLink::pacing_rate() const {
  const BitRate rate = capacity_.rate() * (capacity_.confirmed() ? kPacingGain : kSearchingGain);
  return std::min(rate, options_.max_rate.value_or(rate));
}

LinkState SendLink::state(Instant now) const {
  const BitRate rate = capacity();
  const DataSize modelled = rate * std::max(network_queue_.empty_at() - now, Duration{});
  const DataSize overdue = window_.in_flight() - rate * (path_.round_trip() + 2 * jitter() + kAnswerTime);
  return {.capacity = rate,
          .round_trip = path_.round_trip(),
          .jitter = jitter(),
          .stall_wait = stalls_.mean_wait(),
          .loss = window_.loss(),
          .latency_budget =
              options_.latency_budget.value_or(default_latency_budget(path_.round_trip(), jitter())),
          .unsent = window_.unsent(),
          .backlog = window_.unsent() + std::max(modelled, overdue - kFullPacket),
          .rested_at = cautious_queue_.empty_at(),
          .decoder = receiver_.decoder};
}

bool SendLink::receiver_behind() const {
  return receiver_.waiting > kDecoderPatience ||
         window_.end() - receiver_.decoded_sequence > wire::kSequenceWindow / 2;
}

bool SendLink::awaits_answer() const {
  return !path_.known() || in_outage_ || closes_left_ || window_.in_flight() > DataSize{} ||
         receiver_.next_sequence < window_.floor();
}

std::optional<wire::Sequence> SendLink::sendable() const {
  if (in_outage_) return std::nullopt;
  const Duration round_trip = path_.round_trip();
  const DataSize for_link = capacity() * (round_trip + 3 * jitter() + kAnswerTime + kQueueAllowed);
  const DataSize for_socket = kFullPacket * receiver_.socket_packets + capacity() * round_trip * 0.5;
  if (window_.in_flight() >= std::max(std::min(for_link, for_socket), kFullPacket * 4)) return std::nullopt;
  return window_.next_to_send(receiver_.decoded_sequence + wire::kSequenceWindow);
}

// A ping is the probe for a lost tail too: once it has arrived, all that is missing before it is lost.
Instant SendLink::ping_due() const {
  if (path_.known() && pings_sent_ <= kEarlyClockSamples && unanswered_pings_ == 0) return last_heard_;
  if (awaits_answer()) {
    const Duration answer = path_.known() ? path_.latest() + jitter() + kAnswerTime : kCallInterval;
    // Audio keeps the link from falling quiet, but it does not carry the floor.
    if (unanswered_pings_ == 0 && audio_reserved_until_ && receiver_.next_sequence < window_.floor()) {
      return last_ping_ + kCallInterval;
    }
    if (unanswered_pings_ == 0) return std::max(last_sent_, waiting_since_) + std::min(answer, kKeepAlive);
    return last_ping_ + std::min(kAnswerTime * unanswered_pings_, kCallInterval);
  }
  // The feedback that says that the decoder has caught up may be lost.
  if (!all_decoded() || receiver_behind()) return std::max(last_heard_, last_ping_) + kCallInterval;
  return last_ping_ + (unanswered_pings_ > 0 ? path_.latest() + 2 * kCallInterval : kKeepAlive);
}

Instant SendLink::outage_due() const {
  if (in_outage_ || !measured()) return kNever;
  if (!awaits_answer() && unanswered_pings_ == 0) return kNever;
  const Duration patience =
      kShortestOutage + 2 * (path_.round_trip() + 2 * jitter()) + kFullPacket * 2 / capacity();
  // On a still screen one lost keep-alive is no outage.
  return waiting_since_ + patience + (awaits_answer() ? Duration{} : kKeepAlive);
}

void SendLink::handle_deadline(Instant now) {
  if (audio_reserved_until_ && now >= *audio_reserved_until_) audio_reserved_until_.reset();
  window_.detect_losses(now, path_.latest());
  if (path_.known()) {
    probe_.advance(now, path_.round_trip(), receiver_.socket_packets,
                   options_.max_rate.value_or(BitRate::mbps(1e6)), capacity_);
  }
  if (now >= outage_due()) {
    in_outage_ = true;
    capacity_.end_train();
    if (!options_.every_frame) window_.abandon_all();
  }
}

void SendLink::handle_audio(Instant now, audio::Packet packet) {
  const bool room = !options_.max_rate || *options_.max_rate >= audio::kWireRate * 2;
  if (!room || !measured() || in_outage_ || closes_left_) return;
  if (audio_packets_.size() == kMostQueuedAudioPackets) audio_packets_.pop_front();
  audio_packets_.push_back(std::move(packet));
  audio_reserved_until_ = now + kAudioReservation;
}

Instant SendLink::poll_deadline() const {
  if (closed()) return kNever;
  if (!audio_packets_.empty()) return last_sent_;
  const bool has_data = probe_.wants_packet() || sendable();
  return std::min({ping_due(), outage_due(), window_.loss_deadline(path_.latest()),
                   has_data ? pacer_.next_burst() : probe_.deadline()});
}

void SendLink::close(Instant now) {
  if (closes_left_) return;
  closes_left_ = kCloseRepeats;
  unanswered_pings_ = 1;
  last_ping_ = now - kCallInterval;
}

void SendLink::handle_datagram(Instant arrived, ByteSpan datagram) {
  const std::optional<wire::OpenedPacket> packet = channel_.open(datagram);
  if (!packet || packet->kind != wire::PacketKind::kControl) return;
  // A reused message would free and allocate its parts for each packet.
  alignas(std::max_align_t) char storage[4096];
  google::protobuf::Arena arena(storage, sizeof(storage));
  proto::Control& incoming = *proto::Control::default_instance().New(&arena);
  if (!incoming.ParseFromArray(packet->payload.data(), static_cast<int>(packet->payload.size()))) return;
  last_heard_ = std::max(last_heard_, arrived);
  if (incoming.has_close()) {
    const proto::Close::Reason reason = incoming.close().reason();
    close_reason_ = reason == proto::Close::REPLACED     ? CloseReason::kReplaced
                    : reason == proto::Close::BAD_STREAM ? CloseReason::kBadStream
                                                         : CloseReason::kLeaving;
  }
  if (incoming.has_feedback() && is_plausible(incoming.feedback(), window_.end())) {
    handle_feedback(arrived, incoming.feedback(), packet->newest);
  }
}

void SendLink::handle_feedback(Instant arrived, const proto::Feedback& feedback, bool newest) {
  handle_arrivals(arrived, feedback, newest);
  wire::Sequence sequence = feedback.next_sequence();
  window_.acknowledge(0, sequence);
  for (int i = 0; i + 1 < feedback.ack_runs_size(); i += 2) {
    const wire::Sequence first = sequence + feedback.ack_runs(i);
    sequence = first + feedback.ack_runs(i + 1);
    window_.acknowledge(first, sequence);
  }
  if (newest) receiver_.update(arrived, feedback);
  network_queue_.limit(arrived + window_.in_flight() / capacity());
  cautious_queue_.limit(arrived + window_.in_flight() / capacity() + kAnswerTime);
}

void SendLink::handle_arrivals(Instant arrived, const proto::Feedback& feedback, bool newest) {
  if (newest && feedback.earlier_arrivals() != arrivals_heard_) capacity_.interrupt();
  if (newest)
    arrivals_heard_ = feedback.earlier_arrivals() + static_cast<uint64_t>(feedback.arrival_numbers_size());
  wire::PacketNumber number = 0;
  Duration held{};
  for (int i = 0; i < feedback.arrival_numbers_size(); ++i) {
    number += static_cast<uint64_t>(feedback.arrival_numbers(i));
    held -= wire::span_of(feedback.arrival_times(i));
    const bool overtaken = number + 1 < window_.arrived_end();
    const std::optional<SentDatagram> sent = window_.arrived(number, arrived, path_.latest());
    if (!sent || !newest) continue;
    const Instant arrival = wire::instant_of(feedback.sent()) - held;
    // Had it queued behind our own last packet, it would have arrived right after it.
    const bool follows_on = number == last_arrival_.first + 1;
    const bool after_pause =
        follows_on && arrival - last_arrival_.second > sent->size * 1.5 / capacity_.rate() + 100us;
    last_arrival_ = {number, arrival};
    // What was caught in an outage says nothing of the path after it.
    if (!overtaken && sent->time >= outage_ended_ - path_.round_trip()) {
      path_.add(arrived, arrived - sent->time - held, sent->when_idle && after_pause && !in_outage_);
    }
    const Delivery delivery{sent->train, sent->time, arrival, sent->size, overtaken};
    if (!follows_on) stalls_.interrupt();
    stalls_.add(delivery, capacity_.rate());
    if (sent->train == 0) continue;
    capacity_.add(delivery);
    probe_.arrived(arrived, sent->train, arrival, number == last_probe_);
  }
  if (feedback.arrival_numbers_size() == 0) return;
  waiting_since_ = arrived;
  if (!closes_left_) unanswered_pings_ = 0;
  if (std::exchange(in_outage_, false)) outage_ended_ = arrived;
}

size_t SendLink::poll_datagram(Instant now, ByteSpan buffer) {
  if (closed()) return 0;
  if (now >= ping_due()) return write_ping(now, buffer);
  if (!audio_packets_.empty()) return write_audio(now, buffer);
  if (!pacer_.may_send(now)) return 0;
  if (probe_.wants_packet()) return write_probe(now, buffer);
  const std::optional<wire::Sequence> sequence = sendable();
  return sequence ? write_media(now, *sequence, buffer) : 0;
}

size_t SendLink::write_media(Instant now, wire::Sequence sequence, ByteSpan buffer) {
  const MediaEntry& entry = window_.entry(sequence);
  const ByteSpan payload = wire::Channel::payload_room(buffer);
  wire::write_media_header({sequence, window_.floor(), entry.last, now, entry.header}, payload);
  const ByteSpan body = payload.subspan(wire::kMediaHeaderBytes);
  std::memcpy(body.data(), entry.body.bytes.data(), entry.body.size);
  const bool pad = capacity() >= kPaddingRate && !entry.last;
  if (pad) std::ranges::fill(body.subspan(entry.body.size), 0);
  const size_t size = channel_.seal(wire::PacketKind::kMedia,
                                    pad ? payload.size() : wire::kMediaHeaderBytes + entry.body.size, buffer);
  newest_picture_ = std::max(newest_picture_, entry.header.first);
  pacer_.sent(now, DataSize::bytes(size + wire::kIpUdpBytes), pacing_rate());
  return log_sent(now, size, StartProbe::kMostRounds + 2 + newest_picture_, sequence);
}

size_t SendLink::write_ping(Instant now, ByteSpan buffer) {
  outgoing_->Clear();
  proto::Ping& ping = *outgoing_->mutable_ping();
  ping.set_floor(window_.floor());
  if (receiver_.feedback_arrived) {
    proto::ClockSample& clock = *ping.mutable_clock();
    clock.set_feedback_sent(wire::to_microseconds(receiver_.feedback_sent));
    clock.set_feedback_arrived(wire::to_microseconds(*receiver_.feedback_arrived));
    clock.set_ping_sent(wire::to_microseconds(now));
    ++pings_sent_;
  }
  if (!in_outage_) {
    for (const codec::MbRange mbs : abandoned_mbs_) {
      ping.add_abandoned_mbs(static_cast<uint32_t>(mbs.first));
      ping.add_abandoned_mbs(static_cast<uint32_t>(mbs.count));
    }
    abandoned_mbs_.clear();
  }
  if (closes_left_) {
    outgoing_->mutable_close();
    --*closes_left_;
  }
  const size_t size = log_sent(now, channel_.seal(*outgoing_, buffer), 0, std::nullopt);
  last_ping_ = now;
  unanswered_pings_ = std::min(unanswered_pings_ + 1, 100);
  return size;
}

size_t SendLink::write_probe(Instant now, ByteSpan buffer) {
  constexpr size_t kFieldHeaderBytes = 3;
  outgoing_->Clear();
  outgoing_->mutable_padding()->assign(wire::kMaxPayloadBytes - kFieldHeaderBytes, '\0');
  last_probe_ = channel_.next_number();
  probe_.sent(now);
  if (options_.max_rate) pacer_.sent(now, kFullPacket, *options_.max_rate * 1.2);
  return log_sent(now, channel_.seal(*outgoing_, buffer), probe_.train(), std::nullopt);
}

size_t SendLink::write_audio(Instant now, ByteSpan buffer) {
  const audio::Packet& packet = audio_packets_.front();
  outgoing_->Clear();
  proto::Audio& message = *outgoing_->mutable_audio();
  message.set_sequence(packet.sequence);
  message.set_captured(wire::to_microseconds(packet.captured));
  message.set_opus(packet.opus.data(), packet.opus.size());
  audio_packets_.pop_front();
  const size_t size = channel_.seal(*outgoing_, buffer);
  // It does not wait for the pacer, but media pays for it.
  pacer_.sent(now, DataSize::bytes(size + wire::kIpUdpBytes), pacing_rate());
  return log_sent(now, size, 0, std::nullopt);
}

size_t SendLink::log_sent(Instant now, size_t bytes, uint64_t train, std::optional<wire::Sequence> sequence) {
  if (!awaits_answer() && (sequence || unanswered_pings_ == 0)) waiting_since_ = now;
  const DataSize size = DataSize::bytes(bytes + wire::kIpUdpBytes);
  window_.sent({.time = now,
                .size = size,
                .train = train,
                .sequence = sequence,
                .when_idle = cautious_queue_.empty_at() <= now});
  network_queue_.add(now, size, capacity());
  cautious_queue_.add(now, size, capacity() * kCautiousShare);
  last_sent_ = now;
  return bytes;
}

void SendLink::report_abandoned(codec::MbRange mbs) {
  if (!abandoned_mbs_.empty() && abandoned_mbs_.back().end() == mbs.first) {
    abandoned_mbs_.back().count += mbs.count;
  } else if (abandoned_mbs_.size() < kMostAbandonedRanges) {
    abandoned_mbs_.push_back(mbs);
  }
}

}  // namespace airpane::sender
