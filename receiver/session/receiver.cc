#include "receiver/session/receiver.h"

#include <algorithm>

#include "common/base/errors.h"
#include "common/base/log.h"

namespace airpane::receiver {
namespace {

// After this the link counts as lost, and another sender may connect.
constexpr Duration kSilenceUntilLost = 1s;
// After this the picture leaves the screen. The session stays, in case the sender returns.
constexpr Duration kSilenceUntilGone = 30s;
// Strangers can ask for notices, so their queue is short.
constexpr size_t kMostClosePackets = 8;
// One that is forgotten learns of its fate from the handshake, if it has the feature for that.
constexpr size_t kMostDisplaced = 16;

}  // namespace

struct Receiver::Session {
  Session(secure::Agreement agreement, Receiver& owner, Instant now)
      : name(std::move(agreement.peer_name)),
        began(now),
        link(wire::Channel(agreement.connection, std::move(agreement.protection),
                           owner.options_.counter_origin, agreement.features),
             agreement.path, owner.options_.socket_packets(), now),
        pictures(link, owner.sink_, owner.options_.decode, owner.pictures_) {}

  std::string name;
  Instant began;
  ReceiveLink link;
  PictureDecoder pictures;
};

Receiver::Receiver(ReceiverOptions options, secure::Credentials& credentials, PictureSink& sink)
    : options_(std::move(options)), sink_(sink), server_(credentials) {}

Receiver::~Receiver() = default;

void Receiver::handle_datagram(Instant arrived, const net::Path& path, ByteSpan datagram) {
  if (stopping_) return;
  if (wire::is_kind(datagram, wire::PacketKind::kHandshake)) {
    server_.set_busy(session_ && !options_.allow_takeover &&
                     arrived - session_->link.last_heard() < kSilenceUntilLost);
    if (options_.screen) server_.set_screen(options_.screen());
    server_.handle_datagram(arrived, path, datagram);
    if (std::optional<secure::Agreement> agreement = server_.poll_agreement()) {
      begin_session(std::move(*agreement), arrived);
    }
    return;
  }
  const std::optional<wire::ConnectionId> connection = wire::claimed_connection(datagram);
  if (!connection) return;
  if (session_ && session_->link.connection() == connection) {
    session_->link.set_socket_packets(options_.socket_packets());
    session_->link.handle_datagram(arrived, path, datagram);
    const std::optional<audio::Packet> audio = session_->link.take_audio();
    if (audio && options_.on_audio) options_.on_audio(arrived, *audio);
  } else if (close_packets_.size() < kMostClosePackets) {
    const auto displaced = std::ranges::find(displaced_, *connection, &Displaced::connection);
    close_packets_.push_back({path, displaced != displaced_.end()
                                        ? displaced->goodbye
                                        : wire::unknown_connection_notice(*connection)});
  }
}

void Receiver::begin_session(secure::Agreement agreement, Instant now) {
  if (session_ && !agreement.same_stream) {
    const wire::ConnectionId connection = session_->link.connection();
    end_session(CloseReason::kReplaced);
    if (displaced_.size() == kMostDisplaced) displaced_.pop_front();
    displaced_.push_back({connection, close_packets_.front().bytes});
  }
  session_.reset();
  logging::info("connected to {} at {}", agreement.peer_name, net::to_string(agreement.path.remote));
  session_ = std::make_unique<Session>(std::move(agreement), *this, now);
}

void Receiver::end_session(CloseReason reason) {
  for (int copy = 0; copy < 2; ++copy) {
    Bytes close(wire::kMaxDatagramBytes);
    close.resize(session_->link.write_close(reason, close));
    close_packets_.push_front({session_->link.path(), std::move(close)});
  }
  session_.reset();
}

void Receiver::review_session(Instant now) {
  const std::string& name = session_->name;
  const Duration silence = now - session_->link.last_heard();
  const bool left = session_->link.sender_left() && !session_->link.packets().has_work();
  const bool broken = session_->pictures.broken();
  if (left || broken || (options_.once && silence >= kSilenceUntilGone)) {
    if (left) {
      logging::info("{} has finished", name);
    } else {
      failure_ = name + (broken ? " sent a stream that cannot be decoded" : " vanished without finishing");
      if (!options_.once) logging::warn("{}", *std::exchange(failure_, std::nullopt));
    }
    end_session(broken ? CloseReason::kBadStream : CloseReason::kLeaving);
    stopping_ = options_.once;
    if (!stopping_) announce({});
  } else if (silence >= kSilenceUntilGone) {
    session_->pictures.redraw_next_picture();
    announce({});
  } else {
    const auto phase =
        silence < kSilenceUntilLost ? SenderPresence::Phase::kConnected : SenderPresence::Phase::kLost;
    const bool every_frame = session_->pictures.every_frame();
    const bool input = session_->link.carries_input();
    if (phase != presence_.phase || every_frame != presence_.every_frame || input != presence_.input ||
        name != presence_.name) {
      announce({phase, name, every_frame, input});
    }
  }
}

void Receiver::forward_input() {
  if (!options_.take_input || !session_->link.carries_input()) return;
  while (const std::optional<input::Event> event = options_.take_input()) {
    if (event->time >= session_->began) session_->link.push_input(*event);  // else it was for another sender
  }
}

void Receiver::announce(const SenderPresence& presence) {
  if (presence == presence_) return;
  if (presence.phase == SenderPresence::Phase::kLost) logging::warn("the link to {} is lost", presence.name);
  presence_ = presence;
  if (options_.on_presence) options_.on_presence(presence_);
}

std::optional<wire::Outgoing> Receiver::poll_datagram(Instant now, ByteSpan buffer) {
  if (session_) review_session(now);
  if (session_) {
    forward_input();
    if (const size_t size = session_->link.poll_datagram(now, buffer))
      return wire::Outgoing{session_->link.path(), size};
  }
  std::optional<secure::HandshakeDatagram> datagram = server_.poll_datagram(now);
  if (!datagram && !close_packets_.empty()) {
    datagram = std::move(close_packets_.front());
    close_packets_.pop_front();
  }
  if (!datagram) return std::nullopt;
  std::ranges::copy(datagram->bytes, buffer.begin());
  return wire::Outgoing{datagram->path, datagram->bytes.size()};
}

std::optional<wire::Work> Receiver::work(Instant now) {
  if (failure_ && close_packets_.empty()) throw Failure("{}", *failure_);
  if (!session_ || !session_->pictures.has_work()) return std::nullopt;
  return session_->pictures.work(now);
}

void Receiver::finish_work(Instant now) {
  // The sink learns of every-frame mode before it gets a picture.
  if (!session_->pictures.broken() && session_->pictures.every_frame() != presence_.every_frame) {
    announce({SenderPresence::Phase::kConnected, session_->name, session_->pictures.every_frame(),
              session_->link.carries_input()});
  }
  session_->pictures.finish_work(now);
}

Instant Receiver::poll_deadline(Instant now) const {
  if (failure_ || (session_ && session_->pictures.has_work())) return now;
  if (!session_) return server_.poll_deadline();
  const Instant heard = session_->link.last_heard();
  const Instant review = presence_.phase == SenderPresence::Phase::kConnected ? heard + kSilenceUntilLost
                         : presence_.phase == SenderPresence::Phase::kLost    ? heard + kSilenceUntilGone
                                                                              : kNever;
  return std::min({server_.poll_deadline(), session_->link.poll_deadline(), review});
}

void Receiver::stop(Instant /*now*/) {
  if (session_) end_session(CloseReason::kLeaving);
  stopping_ = true;
}

}  // namespace airpane::receiver
