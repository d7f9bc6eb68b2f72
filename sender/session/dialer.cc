#include "sender/session/dialer.h"

#include <algorithm>

namespace airpane::sender {
namespace {

constexpr Duration kHeadStart = 150ms;

}  // namespace

Dialer::Dialer(secure::Credentials& credentials, std::vector<net::Endpoint> addresses, Instant start)
    : credentials_(credentials), addresses_(std::move(addresses)), next_call_(start) {}

void Dialer::handle_datagram(Instant now, const net::Path& path, ByteView datagram) {
  for (size_t i = 0; i < callers_.size(); ++i) {
    const net::Endpoint& called = addresses_[i];
    if (called.port != path.remote.port ||
        (called.address != path.remote.address && !net::is_wildcard(called)))
      continue;
    callers_[i]->handle_datagram(now, datagram);
    // This address answers, so the others wait: two handshakes would race for one receiver.
    if (next_call_ != kNever) next_call_ = now + 4 * kHeadStart;
    return;
  }
}

std::optional<secure::HandshakeDatagram> Dialer::poll_datagram(Instant now) {
  if (now >= next_call_) {
    callers_.push_back(std::make_unique<secure::Caller>(credentials_, addresses_[callers_.size()], now));
    next_call_ = callers_.size() < addresses_.size() ? now + kHeadStart : kNever;
  }
  for (const auto& caller : callers_) {
    if (auto datagram = caller->poll_datagram(now)) return datagram;
  }
  return std::nullopt;
}

std::optional<std::variant<secure::Agreement, secure::Refusal>> Dialer::poll_outcome(Instant now) {
  for (const auto& caller : callers_) {
    if (auto outcome = caller->poll_outcome(now)) return outcome;
  }
  return std::nullopt;
}

Instant Dialer::poll_deadline() const {
  Instant deadline = next_call_;
  for (const auto& caller : callers_) deadline = std::min(deadline, caller->poll_deadline());
  return deadline;
}

}  // namespace airpane::sender
