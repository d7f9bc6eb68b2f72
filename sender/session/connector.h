#pragma once

#include <memory>
#include <optional>
#include <variant>
#include <vector>

#include "common/secure/handshake.h"

namespace airpane::sender {

// Calls a receiver at each of its addresses, a little apart, until one agrees or refuses.
class Connector {
 public:
  Connector(secure::Credentials& credentials, std::vector<net::Endpoint> addresses, Instant start,
            secure::StreamIdentity stream = {});

  void handle_datagram(Instant now, const net::Path& path, ByteView datagram);
  std::optional<secure::HandshakeDatagram> poll_datagram(Instant now);
  std::optional<std::variant<secure::Agreement, secure::Refusal>> poll_outcome(Instant now);
  Instant poll_deadline() const;

 private:
  secure::Credentials& credentials_;
  std::vector<net::Endpoint> addresses_;
  std::vector<std::unique_ptr<secure::ClientHandshake>> clients_;  // for the first so many addresses
  Instant next_call_;
  secure::StreamIdentity stream_;
};

}  // namespace airpane::sender
