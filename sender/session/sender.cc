#include "sender/session/sender.h"

#include <algorithm>
#include <utility>

#include "common/base/errors.h"
#include "common/base/log.h"
#include "common/secure/keys.h"

namespace airpane::sender {
namespace {

// A shorter silence is a roam or a restart, which needs no word to the user.
constexpr Duration kLongSilence = 1500ms;
// A receiver is busy with our own last life for a second, if we were killed and restarted.
constexpr Duration kBusyPatience = 1500ms;
// A refusal will most likely be repeated, and may count as a guess at the code.
constexpr Duration kReconnectAfterRefusal = 1s;
// Time for a receiver that has closed to go away.
constexpr Duration kReconnectAfterClose = 100ms;
// A notice that our session is unknown is not sealed, so it counts only when the session is silent.
constexpr Duration kSilenceBeforeReconnect = 50ms;
// Older audio is the backlog of a pause. No device takes this long to hand it over.
constexpr Duration kStaleAudio = 250ms;

}  // namespace

Sender::Sender(SenderOptions options, secure::Credentials& credentials, FrameFeed& feed, Instant now)
    : options_(std::move(options)),
      credentials_(credentials),
      feed_(feed),
      reports_(options_.on_report),
      stream_id_(secure::random_value<uint64_t>() | 1),
      unreachable_since_(now) {
  connect(SenderPhase::kConnecting, now);
}

Sender::Deadlines Sender::deadlines(Instant now) const {
  Deadlines due;
  if (connector_) due.handshake = connector_->poll_deadline();
  if (session_) {
    const SendLink& link = session_->link();
    due.link = link.phase() == LinkPhase::kClosed ? now : link.poll_deadline();
    if (phase_ != SenderPhase::kClosing) due.work = session_->work_due(now);
  }
  if (!warned_of_silence_) due.warn_of_silence = long_silence_at();
  due.give_up = give_up_at();
  return due;
}

Instant Sender::long_silence_at() const {
  return unreachable_since_ ? *unreachable_since_ + kLongSilence : kNever;
}

Instant Sender::give_up_at() const {
  if (!options_.patience || !unreachable_since_) return kNever;
  const bool live =
      phase_ != SenderPhase::kConnecting && options_.stream.policy.drops_frames && !feed_.source_finished();
  return live ? kNever : *unreachable_since_ + *options_.patience;
}

void Sender::connect(SenderPhase phase, Instant start) {
  phase_ = phase;
  connector_.emplace(credentials_, options_.addresses, start,
                     secure::StreamIdentity{stream_id_, phase == SenderPhase::kReconnecting});
}

void Sender::handle_datagram(Instant arrived, const net::Path& path, ByteSpan datagram) {
  if (wire::is_kind(datagram, wire::PacketKind::kHandshake)) {
    if (connector_) connector_->handle_datagram(arrived, path, datagram);
    return;
  }
  if (!session_) return;
  SendLink& link = session_->link();
  if (!wire::is_kind(datagram, wire::PacketKind::kUnknownConnection)) {
    link.handle_datagram(arrived, datagram);
  } else if (phase_ == SenderPhase::kStreaming &&
             (link.phase() == LinkPhase::kOutage || link.phase() == LinkPhase::kProbing) &&
             arrived - link.last_heard() > kSilenceBeforeReconnect &&
             std::ranges::equal(datagram, wire::unknown_connection_notice(link.connection()))) {
    connect(SenderPhase::kReconnecting, arrived);
  }
}

void Sender::handle_send_result(const net::Path& path, int error) {
  const auto known = std::ranges::find(send_results_, path.remote, &std::pair<net::Endpoint, int>::first);
  if (known == send_results_.end()) {
    send_results_.emplace_back(path.remote, error);
  } else {
    known->second = error;
  }
}

// One address with no route, as an IPv6 one often is, says nothing while datagrams leave for another.
std::optional<std::string> Sender::local_fault() const {
  const auto failed = [](const auto& result) { return result.second != 0; };
  if (send_results_.empty() || !std::ranges::all_of(send_results_, failed)) return std::nullopt;
  return fmt::format("this machine cannot send to {}: {}", options_.receiver_name,
                     errno_text(send_results_.front().second));
}

Failure Sender::taken_over() const {
  return Failure("another sender has taken over {}", options_.receiver_name);
}

void Sender::handle_audio(Instant now, audio::Packet packet) {
  if (session_ && now - packet.captured < kStaleAudio) session_->link().handle_audio(now, std::move(packet));
}

void Sender::handle_code(Instant now, bool entered) {
  if (!entered) throw Failure("{}", last_refusal_);
  unreachable_since_ = now;
  connect(SenderPhase::kConnecting, now);
}

std::optional<wire::Outgoing> Sender::poll_datagram(Instant now, ByteSpan buffer) {
  if (connector_) {
    if (const std::optional<secure::HandshakeDatagram> datagram = connector_->poll_datagram(now)) {
      std::ranges::copy(datagram->bytes, buffer.begin());
      return wire::Outgoing{datagram->path, datagram->bytes.size()};
    }
    review_handshake(now);
  }
  if (session_) review_session(now);
  review_silence(now);
  const size_t size = session_ ? session_->link().poll_datagram(now, buffer) : 0;
  return size > 0 ? std::optional(wire::Outgoing{path_, size}) : std::nullopt;
}

void Sender::review_handshake(Instant now) {
  auto outcome = connector_->poll_outcome(now);
  if (!outcome) return;
  connector_.reset();
  if (const auto* refusal = std::get_if<secure::Refusal>(&*outcome)) return handle_refusal(*refusal, now);
  begin_session(std::get<secure::Agreement>(std::move(*outcome)), now);
}

void Sender::begin_session(secure::Agreement agreement, Instant now) {
  logging::info("connected to {} at {}", agreement.peer_name, net::to_string(agreement.path.remote));
  end_session();
  // With no local address, the stream follows the routes when ours changes.
  path_ = {.remote = agreement.path.remote};
  session_.emplace(wire::Channel(agreement.connection, std::move(agreement.protection),
                                 options_.counter_origin, agreement.features),
                   options_.stream, feed_, reports_, now);
  phase_ = SenderPhase::kStreaming;
  features_ = agreement.features;
  warned_of_silence_ = false;
  busy_since_.reset();
  last_refusal_.clear();
  send_results_.clear();
  if (options_.on_screen) options_.on_screen(agreement.screen);
  if (!options_.on_input) return;
  if (features_.has(wire::Feature::kInput)) {
    logging::warn("input is on: the pointer and keys of {} drive this machine", agreement.peer_name);
  } else {
    logging::warn("{} sends no input: it has no window, or an older airpane", agreement.peer_name);
  }
}

void Sender::handle_refusal(const secure::Refusal& refusal, Instant now) {
  using Reason = secure::Refusal::Reason;
  const bool repeated = std::exchange(last_refusal_, refusal.message) == refusal.message;
  if (refusal.reason == Reason::kBusy && !busy_since_) busy_since_ = now;
  const bool stays_busy = refusal.reason == Reason::kBusy && now - busy_since_.value_or(now) > kBusyPatience;
  if (phase_ == SenderPhase::kReconnecting) {
    // Anyone can forge the other refusals, so they do not end a stream that has run. But a receiver
    // without the feature can only say that it is busy, and would show us again once it is free.
    if (refusal.reason == Reason::kTakenOver || (stays_busy && !features_.has(wire::Feature::kResumption)))
      throw taken_over();
    if (!repeated) logging::warn("{}", refusal.message);
    return connect(SenderPhase::kReconnecting, now + kReconnectAfterRefusal);
  }
  if (refusal.reason == Reason::kCodeNeeded) {
    phase_ = SenderPhase::kAwaitingCode;
    return;
  }
  if (refusal.reason != Reason::kBusy || stays_busy) throw Failure("{}", refusal.message);
  warned_of_silence_ = true;
  connect(SenderPhase::kConnecting, now);
}

void Sender::review_session(Instant now) {
  SendLink& link = session_->link();
  link.handle_deadline(now);
  review_input(now);
  if (link.phase() == LinkPhase::kStreaming || link.phase() == LinkPhase::kOutage) feed_.request_start();
  if (phase_ == SenderPhase::kReconnecting && link.open()) {
    connector_.reset();
    phase_ = SenderPhase::kStreaming;
  }
  if (link.phase() == LinkPhase::kClosed) handle_closed_link(now);
}

// In an outage events wait, so that a short one loses no text.
void Sender::review_input(Instant now) {
  if (!options_.on_input) return;
  if (session_->link().phase() != LinkPhase::kStreaming) return release_input();
  while (const std::optional<input::Event> event = session_->link().poll_input(now)) {
    options_.on_input(*event);
    input_may_be_held_ = true;
  }
}

void Sender::release_input() {
  if (std::exchange(input_may_be_held_, false)) options_.on_input({.kind = input::Event::Kind::kReleaseAll});
}

void Sender::handle_closed_link(Instant now) {
  const std::optional<CloseReason> reason = session_->link().close_reason();
  end_session();
  connector_.reset();
  if (std::exchange(phase_, SenderPhase::kClosed) == SenderPhase::kClosing) return;
  if (reason == CloseReason::kReplaced) throw taken_over();
  if (reason == CloseReason::kBadStream)
    throw Failure("{} could not decode the stream", options_.receiver_name);
  logging::warn("{} has closed; the stream will go on if it starts again", options_.receiver_name);
  warned_of_silence_ = true;
  connect(SenderPhase::kReconnecting, now + kReconnectAfterClose);
}

void Sender::end_session() {
  release_input();
  earlier_restorations_ = restorations();
  session_.reset();
}

void Sender::review_silence(Instant now) {
  if (phase_ == SenderPhase::kAwaitingCode || phase_ == SenderPhase::kClosing || done()) {
    unreachable_since_.reset();
    return;
  }
  if (session_ && session_->link().phase() == LinkPhase::kStreaming) {
    if (std::exchange(warned_of_silence_, false))
      logging::info("the link to {} is back", options_.receiver_name);
    unreachable_since_.reset();
    return;
  }
  if (!unreachable_since_) unreachable_since_ = now;
  // On a long path the start-up probe takes a while, though the receiver answers all along.
  if (session_ && session_->link().phase() == LinkPhase::kProbing)
    unreachable_since_ = std::max(*unreachable_since_, session_->link().last_heard());
  if (now >= give_up_at()) {
    if (const std::optional<std::string> fault = local_fault())
      throw Failure("{}; check its own network", *fault);
    if (phase_ == SenderPhase::kReconnecting && !last_refusal_.empty()) throw Failure("{}", last_refusal_);
    throw Failure("no receiver answers at {}: is airpane-recv running there, and its UDP port open?",
                  options_.receiver_name);
  }
  if (now >= long_silence_at() && !std::exchange(warned_of_silence_, true)) {
    logging::warn("{}; still trying",
                  local_fault().value_or("no receiver answers at " + options_.receiver_name));
  }
}

// So that a source with an end reaches it, even with nobody to send to.
bool Sender::should_discard_frame(Instant now) const {
  return options_.stream.policy.drops_frames && now >= long_silence_at() && (!session_ || session_->idle()) &&
         feed_.source_ready();
}

std::optional<wire::Work> Sender::work(Instant now) {
  if (phase_ != SenderPhase::kStreaming && phase_ != SenderPhase::kReconnecting) return std::nullopt;
  if (should_discard_frame(now)) feed_.request_frame();
  if (!session_) return std::nullopt;
  const std::optional<wire::Work> work = session_->work(now);
  if (!work && feed_.source_finished() && session_->settled(now)) stop(now);
  return work;
}

void Sender::finish_work(Instant now) { session_->finish_work(now); }

void Sender::stop(Instant now) {
  phase_ = session_ ? SenderPhase::kClosing : SenderPhase::kClosed;
  connector_.reset();
  unreachable_since_.reset();
  if (session_) session_->link().close(now);
}

}  // namespace airpane::sender
