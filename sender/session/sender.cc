#include "sender/session/sender.h"

#include <algorithm>
#include <utility>

#include "common/base/errors.h"
#include "common/base/log.h"

namespace airpane::sender {
namespace {

constexpr Duration kSilenceBeforeWarning = 1500ms;
// A receiver is busy with our own last life for a second, if we were killed and restarted.
constexpr Duration kBusyPatience = 1500ms;
constexpr Duration kReconnectAfterRefusal = 1s;
// A notice that our session is unknown is not sealed, so it counts only when the session is silent.
constexpr Duration kSilenceBeforeReconnect = 50ms;

}  // namespace

Sender::Sender(SenderOptions options, secure::Credentials& credentials, FrameSource& source, Instant now)
    : options_(std::move(options)),
      credentials_(credentials),
      feed_(source, options_.wake),
      reports_(options_.on_report),
      unreachable_since_(now) {
  connect(now);
}

void Sender::connect(Instant start) { connector_.emplace(credentials_, options_.addresses, start); }

void Sender::handle_datagram(Instant arrived, const net::Path& path, ByteSpan datagram) {
  if (wire::is_kind(datagram, wire::PacketKind::kHandshake)) {
    if (connector_) connector_->handle_datagram(arrived, path, datagram);
    return;
  }
  if (!session_) return;
  SendLink& link = session_->link();
  if (!wire::is_kind(datagram, wire::PacketKind::kUnknownConnection)) {
    link.handle_datagram(arrived, datagram);
  } else if (!connector_ && !stopping_ && link.in_outage() &&
             arrived - link.last_heard() > kSilenceBeforeReconnect &&
             std::ranges::equal(datagram, wire::unknown_connection_notice(link.connection()))) {
    connect(arrived);
  }
}

std::optional<wire::Outgoing> Sender::poll_datagram(Instant now, ByteSpan buffer) {
  if (connector_) {
    if (const std::optional<secure::HandshakeDatagram> datagram = connector_->poll_datagram(now)) {
      std::ranges::copy(datagram->bytes, buffer.begin());
      return wire::Outgoing{datagram->path, datagram->bytes.size()};
    }
    review_connector(now);
    // The user may have taken any time over the code, so `now` is out of date.
    if (std::exchange(prompted_, false)) return std::nullopt;
  }
  if (session_) review_session(now);
  review_patience(now);
  if (options_.take_audio) forward_audio(now);
  const size_t size = session_ ? session_->link().poll_datagram(now, buffer) : 0;
  return size > 0 ? std::optional(wire::Outgoing{path_, size}) : std::nullopt;
}

void Sender::forward_audio(Instant now) {
  while (std::optional<audio::Packet> packet = options_.take_audio()) {
    if (session_) session_->link().handle_audio(now, std::move(*packet));
  }
}

void Sender::review_connector(Instant now) {
  auto outcome = connector_->poll_outcome(now);
  if (!outcome) return;
  connector_.reset();
  if (const auto* refusal = std::get_if<secure::Refusal>(&*outcome)) return handle_refusal(*refusal, now);
  auto& agreement = std::get<secure::Agreement>(*outcome);
  logging::info("connected to {} at {}", agreement.peer_name, net::to_string(agreement.path.remote));
  end_session();
  // With no local address, the stream follows the routes when ours changes.
  path_ = {.remote = agreement.path.remote};
  session_.emplace(wire::Channel(agreement.connection, std::move(agreement.protection),
                                 options_.counter_origin, agreement.features),
                   options_.stream, feed_, reports_, now);
  ever_connected_ = true;
  told_unreachable_ = false;
  last_refusal_.clear();
}

void Sender::handle_refusal(const secure::Refusal& refusal, Instant now) {
  using Reason = secure::Refusal::Reason;
  if (ever_connected_) {
    // Anyone can forge a refusal, so none ends a stream that has run.
    if (std::exchange(last_refusal_, refusal.message) != refusal.message)
      logging::warn("{}", refusal.message);
    return connect(now + kReconnectAfterRefusal);
  }
  if (refusal.reason == Reason::kCodeNeeded && options_.ask_for_code && options_.ask_for_code()) {
    prompted_ = true;
    unreachable_since_.reset();
    return connect(now);
  }
  if (refusal.reason == Reason::kBusy && !busy_since_) busy_since_ = now;
  if (refusal.reason != Reason::kBusy || now - *busy_since_ > kBusyPatience)
    throw Failure("{}", refusal.message);
  told_unreachable_ = true;
  connect(now);
}

void Sender::review_session(Instant now) {
  SendLink& link = session_->link();
  link.handle_deadline(now);
  if (connector_ && link.open()) connector_.reset();
  if (!link.closed()) return;
  const std::optional<CloseReason> close_reason = link.close_reason();
  end_session();
  if (stopping_) return;
  if (close_reason == CloseReason::kReplaced)
    throw Failure("another sender has taken over {}", options_.receiver_name);
  if (close_reason == CloseReason::kBadStream)
    throw Failure("{} could not decode the stream", options_.receiver_name);
  logging::warn("{} has closed; the stream will go on if it starts again", options_.receiver_name);
  told_unreachable_ = true;
  connect(now + 100ms);
}

void Sender::end_session() {
  earlier_restorations_ = restorations();
  session_.reset();
}

void Sender::review_patience(Instant now) {
  if (stopping_ || (session_ && session_->link().measured() && !session_->link().in_outage())) {
    if (std::exchange(told_unreachable_, false) && !stopping_) logging::info("the link is back");
    unreachable_since_.reset();
    return;
  }
  if (!unreachable_since_) unreachable_since_ = now;
  // On a long path the start-up probe takes a while, though the receiver answers all along.
  if (session_ && !session_->link().measured())
    unreachable_since_ = std::max(*unreachable_since_, session_->link().last_heard());
  if (now >= give_up_at()) {
    throw Failure("no receiver answers at {}: is airpane-recv running there, and its UDP port open?",
                  options_.receiver_name);
  }
  if (now - *unreachable_since_ >= kSilenceBeforeWarning && !std::exchange(told_unreachable_, true)) {
    logging::warn("no receiver answers at {}; still trying", options_.receiver_name);
  }
}

Instant Sender::give_up_at() const {
  const bool live = ever_connected_ && !feed_.source_finished() && !options_.stream.link.every_frame;
  return live || !options_.patience || !unreachable_since_ ? kNever
                                                           : *unreachable_since_ + *options_.patience;
}

// So that a source with an end reaches it, even with nobody to send to.
bool Sender::should_discard_frame(Instant now) const {
  return unreachable_since_ && now - *unreachable_since_ >= kSilenceBeforeWarning &&
         !options_.stream.link.every_frame && (!session_ || session_->idle()) && feed_.source_ready();
}

std::optional<wire::Work> Sender::work(Instant now) {
  if (stopping_) return std::nullopt;
  if (should_discard_frame(now)) feed_.discard();
  if (!session_) return std::nullopt;
  const std::optional<wire::Work> work = session_->work(now);
  if (!work && feed_.source_finished() && session_->settled(now)) stop(now);
  return work;
}

void Sender::finish_work(Instant now) { session_->finish_work(now); }

Instant Sender::poll_deadline(Instant now) const {
  Instant deadline = connector_ ? connector_->poll_deadline() : kNever;
  if (session_) {
    if (session_->link().closed()) return now;
    deadline = std::min(deadline, session_->link().poll_deadline());
    if (!stopping_) deadline = std::min(deadline, session_->work_due(now));
  }
  return deadline;
}

void Sender::stop(Instant now) {
  stopping_ = true;
  connector_.reset();
  if (session_) session_->link().close(now);
}

}  // namespace airpane::sender
