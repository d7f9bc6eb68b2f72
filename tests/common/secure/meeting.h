// A client and a server handshake joined by a path in virtual time.
#pragma once

#include <functional>
#include <map>
#include <vector>

#include "common/base/random.h"
#include "common/secure/credentials.h"
#include "common/secure/handshake.h"

namespace airpane::secure {

inline constexpr const char* kCode = "k7fm-2xqp-9hda";
inline constexpr const char* kOtherCode = "aaaa-bbbb-cccc";

net::Endpoint host(uint8_t number, uint16_t port = 40000);
Credentials credentials_of(Role role, const std::string& code, const std::string& folder = "");

struct PathFaults {
  double loss = 0;
  double duplication = 0;
  double damage = 0;
  Duration one_way = 5ms;
  Duration jitter{};
  uint64_t seed = 1;
};

struct CallResult {
  std::optional<Agreement> sender;
  std::optional<Agreement> receiver;
  std::optional<Refusal> refusal;
  Duration took{};
  std::vector<Bytes> requests;  // as they were sent
  std::vector<Bytes> replies;

  bool agreed() const { return sender && receiver; }
  bool refused(Refusal::Reason reason) const { return refusal && refusal->reason == reason && !receiver; }
};

class Meeting {
 public:
  explicit Meeting(Credentials& receiver, const PathFaults& faults = {})
      : server(std::make_unique<ServerHandshake>(receiver)), faults_(faults), random_(faults.seed) {}

  // Runs until the ClientHandshake has an outcome, or for a minute.
  CallResult call(Credentials& sender, const net::Endpoint& from = host(1), StreamIdentity stream = {});
  // Hands the ServerHandshake one datagram, and returns its reply.
  std::optional<Bytes> ask(ByteView datagram, const net::Endpoint& from = host(1));
  // A datagram that reaches the ClientHandshake at once.
  void inject_reply(Bytes bytes) { in_flight_.emplace(now, Flying{Role::kReceiver, std::move(bytes)}); }

  Instant now{100s};
  std::unique_ptr<ServerHandshake> server;
  std::function<void(ByteView)> on_request = [](ByteView) {};

 private:
  struct Flying {
    Role from;
    Bytes bytes;
  };

  void send(Role from, Bytes bytes);
  void deliver(ClientHandshake& client, const net::Endpoint& from, CallResult& result);

  PathFaults faults_;
  Random random_;
  std::multimap<Instant, Flying> in_flight_;
};

}  // namespace airpane::secure
