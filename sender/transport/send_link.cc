#include "sender/transport/send_link.h"

#include <algorithm>
#include <cstring>

#include "proto/control.pb.h"

namespace airpane::sender {
namespace {

// Above this, system calls cost more than bytes, so packets are padded to one size for GSO.
constexpr BitRate kPaddingRate = BitRate::mbps(1500);
// However slow the link seems, this many packets may be in flight, so that the estimate can recover.
constexpr int kLeastPacketsInFlight = 4;
// A decoder that is more than a frame behind gets no further picture.
constexpr Duration kDecoderPatience = 20ms;
// They take 0.3 s if none is answered, and at 50% loss one of them all but surely arrives.
constexpr int kCloseRepeats = 16;
// As many as fit one packet, at up to six bytes each.
constexpr size_t kMostAbandonedRuns = 128;
// The probe may pass --max-rate by this much, or it could not show that the link carries that rate.
constexpr double kProbeOvershoot = 1.2;
// Twice the longest queue that we build. What is lost behind such a one has most likely overflowed it.
constexpr Duration kCongestedQueue = 14ms;

CloseReason reason_of(const proto::Close& close) {
  if (close.reason() == proto::Close::REPLACED) return CloseReason::kReplaced;
  return close.reason() == proto::Close::BAD_STREAM ? CloseReason::kBadStream : CloseReason::kLeaving;
}

}  // namespace

SendLink::SendLink(wire::Channel channel, const LinkOptions& options, Reliability reliability, Instant now)
    : channel_(std::move(channel)),
      reliability_(reliability),
      window_(channel_.origin(), events_, reliability),
      liveness_(now),
      estimate_(options),
      receiver_(channel_.origin()),
      outgoing_(std::make_unique<proto::Control>()) {}

SendLink::~SendLink() = default;

void SendLink::enter(LinkPhase phase) {
  if (std::exchange(phase_, phase) == phase) return;
  events_.push({LinkEvent::Kind::kPhaseChanged});
  // What the probe's bursts and an outage lose says nothing of the stream's losses.
  loss_.start_at(channel_.next_number());
  repair_.clear();
}

std::optional<LinkEvent> SendLink::poll_event() {
  if (events_.empty()) return std::nullopt;
  const LinkEvent event = events_.front();
  events_.pop();
  return event;
}

LinkState SendLink::state(Instant now) const {
  LinkState state = repair_.left_for_media(estimate_.state(now, window_.unsent(), window_.in_flight()));
  state.loss = loss_.recent_share();
  state.decoder = receiver_.decoder;
  return state;
}

bool SendLink::receiver_behind() const {
  return receiver_.waiting > kDecoderPatience ||
         window_.end() - receiver_.decoded_sequence > wire::kSequenceWindow / 2;
}

Awaited SendLink::awaited() const {
  if (receiver_.next_sequence < window_.floor()) return audio_.flowing() ? Awaited::kFloor : Awaited::kAnswer;
  if (!estimate_.path().known() || phase_ == LinkPhase::kOutage || phase_ == LinkPhase::kClosing ||
      window_.in_flight() > DataSize{}) {
    return Awaited::kAnswer;
  }
  return !all_decoded() || receiver_behind() ? Awaited::kDecoder : Awaited::kNothing;
}

std::optional<wire::Sequence> SendLink::sendable() const {
  // What is still on its way takes no room in the receiver's socket.
  const DataSize on_its_way = estimate_.capacity() * estimate_.path().round_trip() * 0.5;
  const DataSize for_socket = kFullPacket * receiver_.socket_packets + on_its_way;
  // Repair packets are not counted in flight, but take their share of both.
  const DataSize allowed = std::min(estimate_.congestion_window(), for_socket) * (1 - repair_.share());
  if (window_.in_flight() >= std::max(allowed, kFullPacket * kLeastPacketsInFlight)) return std::nullopt;
  return window_.next_to_send(receiver_.decoded_sequence + wire::kSequenceWindow);
}

SendLink::Deadlines SendLink::deadlines() const {
  if (phase_ == LinkPhase::kClosed) return {};
  Deadlines due{.ping = liveness_.ping_due(awaited(), estimate_)};
  if (phase_ == LinkPhase::kClosing) return due;
  due.loss = window_.loss_deadline(estimate_.path().latest());
  due.input_answer = input_.answer_due();
  if (!audio_.empty()) due.audio = liveness_.last_sent();
  if (phase_ == LinkPhase::kProbing) {
    due.probe_round = probe_.deadline();
    if (probe_.wants_packet()) due.next_burst = pacer_.next_burst();
  } else if (phase_ == LinkPhase::kStreaming) {
    due.outage = liveness_.outage_due(awaited(), estimate_);
    if (repair_.has_packet() || sendable()) due.next_burst = pacer_.next_burst();
  }
  return due;
}

void SendLink::handle_deadline(Instant now) {
  audio_.review(now);
  if (!audio_.flowing()) estimate_.reserve({});
  window_.detect_losses(now, estimate_.path().latest());
  if (phase_ == LinkPhase::kProbing && estimate_.path().known()) {
    probe_.advance(now, receiver_.socket_packets, estimate_);
    if (probe_.finished()) enter(LinkPhase::kStreaming);
  }
  if (phase_ == LinkPhase::kStreaming && now >= liveness_.outage_due(awaited(), estimate_)) {
    enter(LinkPhase::kOutage);
    estimate_.begin_outage();
    if (abandoning()) window_.abandon_all();
  }
}

void SendLink::queue(const Payload& payload) {
  window_.queue(payload);
  if (payload.last && abandoning()) window_.abandon_all();
}

bool SendLink::mark_last(const wire::PictureHeader& header) {
  if (!window_.mark_last(header)) return false;
  if (abandoning()) window_.abandon_all();
  return true;
}

void SendLink::handle_audio(Instant now, audio::Packet packet) {
  const std::optional<BitRate> max_rate = estimate_.options().max_rate;
  const bool leaves_half_for_media = !max_rate || *max_rate >= audio::kWireRate * 2;
  if (phase_ != LinkPhase::kStreaming || !leaves_half_for_media) return;
  audio_.push(now, std::move(packet));
  estimate_.reserve(audio::kWireRate);
}

void SendLink::report_abandoned(wire::MbRun mbs) {
  if (!abandoned_mbs_.empty() && abandoned_mbs_.back().end() == mbs.first) {
    abandoned_mbs_.back().count += mbs.count;
  } else if (abandoned_mbs_.size() < kMostAbandonedRuns) {
    abandoned_mbs_.push_back(mbs);
  }
}

void SendLink::close(Instant now) {
  if (phase_ == LinkPhase::kClosing || phase_ == LinkPhase::kClosed) return;
  enter(LinkPhase::kClosing);
  liveness_.begin_closing(now);
}

void SendLink::handle_datagram(Instant arrived, ByteSpan datagram) {
  const std::optional<wire::OpenedPacket> packet = channel_.open(datagram);
  if (!packet || packet->kind != wire::PacketKind::kControl) return;
  // A reused message would free and allocate its parts for each packet.
  alignas(std::max_align_t) char storage[4096];
  google::protobuf::Arena arena(storage, sizeof(storage));
  proto::Control& incoming = *proto::Control::default_instance().New(&arena);
  if (!incoming.ParseFromArray(packet->payload.data(), static_cast<int>(packet->payload.size()))) return;
  liveness_.handle_heard(arrived);
  if (incoming.has_input() && features().has(wire::Feature::kInput)) input_.handle(arrived, incoming.input());
  if (incoming.has_close()) {
    close_reason_ = reason_of(incoming.close());
    enter(LinkPhase::kClosed);
  }
  if (incoming.has_feedback() && is_plausible(incoming.feedback(), window_.end())) {
    handle_feedback(arrived, incoming.feedback(), packet->newest);
  }
}

void SendLink::handle_feedback(Instant arrived, const proto::Feedback& feedback, bool newest) {
  if (newest && receiver_.has_missed_arrivals(feedback)) estimate_.handle_lost_feedback();
  loss_.handle_arrival_count(feedback.earlier_arrivals() +
                             static_cast<uint64_t>(feedback.arrival_numbers_size()));
  handle_arrivals(arrived, feedback, newest);
  loss_.judge(arrived, estimate_.path().latest() > estimate_.path().round_trip() + kCongestedQueue);
  wire::Sequence sequence = feedback.next_sequence();
  window_.acknowledge(0, sequence);
  for (int i = 0; i + 1 < feedback.ack_runs_size(); i += 2) {
    const wire::Sequence first = sequence + feedback.ack_runs(i);
    sequence = first + feedback.ack_runs(i + 1);
    window_.acknowledge(first, sequence);
  }
  if (newest) receiver_.update(arrived, feedback);
  estimate_.handle_feedback(arrived, window_.in_flight());

  // While closing, only the receiver's own close is an answer.
  if (feedback.arrival_numbers_size() == 0 || phase_ == LinkPhase::kClosing) return;
  liveness_.handle_answer(arrived);
  if (phase_ == LinkPhase::kOutage) {
    estimate_.end_outage(arrived);
    enter(LinkPhase::kStreaming);
  }
}

void SendLink::handle_arrivals(Instant arrived, const proto::Feedback& feedback, bool newest) {
  wire::PacketNumber number = 0;
  Duration held{};
  for (int i = 0; i < feedback.arrival_numbers_size(); ++i) {
    number += static_cast<uint64_t>(feedback.arrival_numbers(i));
    held -= wire::span_of(feedback.arrival_times(i));
    const bool overtaken = number + 1 < window_.arrived_end();
    const std::optional<SentDatagram> sent = window_.arrived(number, arrived, estimate_.path().latest());
    if (sent) loss_.handle_arrival(arrived, number);
    if (!sent || !newest) continue;
    const Delivery delivery{sent->train, sent->time, wire::instant_of(feedback.sent()) - held, sent->size,
                            overtaken};
    estimate_.handle_arrival(arrived, {number, delivery, held, sent->when_idle});
    probe_.arrived(arrived, number, delivery);
  }
}

size_t SendLink::poll_datagram(Instant now, ByteSpan buffer) {
  if (phase_ == LinkPhase::kClosed) return 0;
  if (now >= liveness_.ping_due(awaited(), estimate_)) return write_ping(now, buffer);
  if (phase_ == LinkPhase::kClosing) return 0;
  if (now >= input_.answer_due()) return write_input_answer(now, buffer);
  if (!audio_.empty()) return write_audio(now, buffer);
  if (phase_ == LinkPhase::kOutage || !pacer_.may_send(now)) return 0;
  if (phase_ == LinkPhase::kProbing) return probe_.wants_packet() ? write_probe(now, buffer) : 0;
  if (repair_.has_packet()) return write_repair(now, buffer);
  const std::optional<wire::Sequence> sequence = sendable();
  return sequence ? write_media(now, *sequence, buffer) : 0;
}

size_t SendLink::write_media(Instant now, wire::Sequence sequence, ByteSpan buffer) {
  const MediaEntry& entry = window_.entry(sequence);
  const ByteSpan payload = wire::Channel::payload_room(buffer);
  const wire::MediaHeader header{sequence, window_.floor(), entry.last, now, entry.header};
  wire::write_media_header(header, payload);
  if (entry.transmissions == 0 && estimate_.options().repair && features().has(wire::Feature::kRepair)) {
    repair_.add(header, ByteView(entry.body).first(entry.size),
                {loss_.pattern(), estimate_.path().round_trip(), estimate_.capacity()});
  }
  const ByteSpan body = payload.subspan(wire::kMediaHeaderBytes);
  std::memcpy(body.data(), entry.body.data(), entry.size);
  const bool pad = estimate_.capacity() >= kPaddingRate && !entry.last;
  if (pad) std::ranges::fill(body.subspan(entry.size), 0);
  const size_t size = channel_.seal(wire::PacketKind::kMedia,
                                    pad ? payload.size() : wire::kMediaHeaderBytes + entry.size, buffer);
  newest_picture_ = std::max(newest_picture_, entry.header.first);
  pacer_.sent(now, DataSize::bytes(size + wire::kIpUdpBytes), estimate_.pacing_rate());
  return log_sent(now, size, StartProbe::kFirstFreeTrain + newest_picture_, sequence);
}

size_t SendLink::write_repair(Instant now, ByteSpan buffer) {
  const size_t payload_bytes = repair_.write_packet(now, wire::Channel::payload_room(buffer));
  const size_t size = channel_.seal(wire::PacketKind::kRepair, payload_bytes, buffer);
  pacer_.sent(now, DataSize::bytes(size + wire::kIpUdpBytes), estimate_.pacing_rate());
  return log_sent(now, size, StartProbe::kFirstFreeTrain + newest_picture_, std::nullopt);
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
  }
  if (phase_ != LinkPhase::kOutage) {
    for (const wire::MbRun mbs : abandoned_mbs_) {
      ping.add_abandoned_mbs(static_cast<uint32_t>(mbs.first));
      ping.add_abandoned_mbs(static_cast<uint32_t>(mbs.count));
    }
    abandoned_mbs_.clear();
  }
  if (phase_ == LinkPhase::kClosing) {
    outgoing_->mutable_close();
    if (++closes_sent_ == kCloseRepeats) enter(LinkPhase::kClosed);
  }
  const size_t size = log_sent(now, channel_.seal(*outgoing_, buffer), kNoTrain, std::nullopt);
  liveness_.handle_ping_sent(now, ping.has_clock());
  return size;
}

size_t SendLink::write_probe(Instant now, ByteSpan buffer) {
  constexpr size_t kFieldHeaderBytes = 3;
  outgoing_->Clear();
  outgoing_->mutable_padding()->assign(wire::kMaxPayloadBytes - kFieldHeaderBytes, '\0');
  probe_.sent(now, channel_.next_number());
  if (const std::optional<BitRate> max_rate = estimate_.options().max_rate) {
    pacer_.sent(now, kFullPacket, *max_rate * kProbeOvershoot);
  }
  return log_sent(now, channel_.seal(*outgoing_, buffer), probe_.train(), std::nullopt);
}

size_t SendLink::write_audio(Instant now, ByteSpan buffer) {
  const audio::Packet packet = audio_.pop();
  outgoing_->Clear();
  proto::Audio& message = *outgoing_->mutable_audio();
  message.set_sequence(packet.sequence);
  message.set_captured(wire::to_microseconds(packet.captured));
  message.set_opus(packet.opus.data(), packet.opus.size());
  const size_t size = channel_.seal(*outgoing_, buffer);
  // It does not wait for the pacer, but media pays for it.
  pacer_.sent(now, DataSize::bytes(size + wire::kIpUdpBytes), estimate_.pacing_rate());
  return log_sent(now, size, kNoTrain, std::nullopt);
}

size_t SendLink::write_input_answer(Instant now, ByteSpan buffer) {
  outgoing_->Clear();
  outgoing_->set_input_taken(input_.answer());
  return log_sent(now, channel_.seal(*outgoing_, buffer), kNoTrain, std::nullopt);
}

size_t SendLink::log_sent(Instant now, size_t bytes, uint64_t train, std::optional<wire::Sequence> sequence) {
  liveness_.handle_sent(now, awaited(), sequence.has_value());
  const DataSize size = DataSize::bytes(bytes + wire::kIpUdpBytes);
  window_.sent(
      {.time = now, .size = size, .train = train, .sequence = sequence, .when_idle = estimate_.is_idle(now)});
  estimate_.handle_sent(now, size);
  return bytes;
}

}  // namespace airpane::sender
