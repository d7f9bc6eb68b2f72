#include "tests/common/secure/meeting.h"

namespace airpane::secure {

net::Endpoint host(uint8_t number, uint16_t port) { return {.address = {0xfd, number}, .port = port}; }

Credentials credentials_of(Role role, const std::string& code, const std::string& folder) {
  return Credentials({.role = role,
                      .name = role == Role::kSender ? "laptop" : "projector",
                      .code = code,
                      .state_folder = folder,
                      .stretching = Stretching::kCheapForTests});
}

CallResult Meeting::call(Credentials& sender, const net::Endpoint& from, StreamIdentity stream) {
  const Instant start = now;
  ClientHandshake client(sender, host(0), now, stream);
  CallResult result;
  while (now < start + 60s) {
    deliver(client, from, result);
    if (auto outcome = client.poll_outcome(now)) {
      if (auto* agreement = std::get_if<Agreement>(&*outcome)) result.sender = std::move(*agreement);
      if (auto* refusal = std::get_if<Refusal>(&*outcome)) result.refusal = *refusal;
      break;
    }
    while (const auto request = client.poll_datagram(now)) {
      result.requests.push_back(request->bytes);
      on_request(request->bytes);
      send(Role::kSender, request->bytes);
    }
    now = std::min(client.poll_deadline(), in_flight_.empty() ? kNever : in_flight_.begin()->first);
  }
  in_flight_.clear();
  result.took = now - start;
  return result;
}

std::optional<Bytes> Meeting::ask(ByteView datagram, const net::Endpoint& from) {
  server->handle_datagram(now, {.remote = from, .local = host(0)}, datagram);
  std::optional<HandshakeDatagram> reply = server->poll_datagram(now);
  if (!reply) return std::nullopt;
  return std::move(reply->bytes);
}

void Meeting::deliver(ClientHandshake& client, const net::Endpoint& from, CallResult& result) {
  while (!in_flight_.empty() && in_flight_.begin()->first <= now) {
    const Flying arrived = std::move(in_flight_.extract(in_flight_.begin()).mapped());
    if (arrived.from == Role::kReceiver) {
      client.handle_datagram(now, arrived.bytes);
    } else if (const std::optional<Bytes> reply = ask(arrived.bytes, from)) {
      result.replies.push_back(*reply);
      send(Role::kReceiver, *reply);
    }
    if (auto agreement = server->poll_agreement()) result.receiver = std::move(agreement);
  }
}

void Meeting::send(Role from, Bytes bytes) {
  if (random_.chance(faults_.loss)) return;
  if (random_.chance(faults_.damage)) bytes[random_.next() % bytes.size()] ^= 0x10;
  for (int copies = random_.chance(faults_.duplication) ? 2 : 1; copies > 0; --copies) {
    in_flight_.emplace(now + faults_.one_way + scaled(faults_.jitter, random_.uniform()),
                       Flying{from, bytes});
  }
}

}  // namespace airpane::secure
