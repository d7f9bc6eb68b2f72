#include "sender/session/connector.h"

#include <algorithm>

namespace airpane::sender {
namespace {

// Each address has this long to answer before the next is tried too, as in Happy Eyeballs (RFC 8305).
constexpr Duration kHeadStart = 150ms;

}  // namespace

Connector::Connector(secure::Credentials& credentials, std::vector<net::Endpoint> addresses, Instant start,
                     secure::StreamIdentity stream)
    : credentials_(credentials), addresses_(std::move(addresses)), next_call_(start), stream_(stream) {}

void Connector::handle_datagram(Instant now, const net::Path& path, ByteView datagram) {
  for (size_t i = 0; i < clients_.size(); ++i) {
    const net::Endpoint& called = addresses_[i];
    if (called.port != path.remote.port ||
        (called.address != path.remote.address && !net::is_wildcard(called)))
      continue;
    clients_[i]->handle_datagram(now, datagram);
    // This address answers, so the others wait: two handshakes would race for one receiver.
    if (next_call_ != kNever) next_call_ = now + 4 * kHeadStart;
    return;
  }
}

std::optional<secure::HandshakeDatagram> Connector::poll_datagram(Instant now) {
  if (now >= next_call_) {
    clients_.push_back(
        std::make_unique<secure::ClientHandshake>(credentials_, addresses_[clients_.size()], now, stream_));
    next_call_ = clients_.size() < addresses_.size() ? now + kHeadStart : kNever;
  }
  for (const auto& client : clients_) {
    if (auto datagram = client->poll_datagram(now)) return datagram;
  }
  return std::nullopt;
}

std::optional<std::variant<secure::Agreement, secure::Refusal>> Connector::poll_outcome(Instant now) {
  for (const auto& client : clients_) {
    if (auto outcome = client->poll_outcome(now)) return outcome;
  }
  return std::nullopt;
}

Instant Connector::poll_deadline() const {
  Instant deadline = next_call_;
  for (const auto& client : clients_) deadline = std::min(deadline, client->poll_deadline());
  return deadline;
}

}  // namespace airpane::sender
