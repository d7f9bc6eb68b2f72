// How a sender and a receiver come to share a session. Neither class does I/O: datagrams of kind
// kHandshake go in and out. The exchange: docs/security.md.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <variant>

#include "common/base/bytes.h"
#include "common/base/screen_mode.h"
#include "common/base/time.h"
#include "common/net/endpoint.h"
#include "common/wire/features.h"
#include "common/wire/packet.h"

namespace airpane::secure {

// This end's name and secrets: a code, remembered peers, or none at all. See credentials.h.
class Credentials;

struct Agreement {
  wire::ConnectionId connection{};
  std::unique_ptr<wire::PacketProtection> protection;
  std::string peer_name;  // printable, and of bounded length
  net::Path path;
  wire::Features features;   // those that both ends have
  bool same_stream = false;  // at the receiver: the sender of the agreement before has reconnected
  ScreenMode screen;         // at the sender: the receiver's
};

struct Refusal {
  enum class Reason { kWrongCode, kCodeNeeded, kBusy, kOtherVersion, kSealingDiffers, kTakenOver };
  Reason reason;
  std::string message;  // for the user
};

// Tells a sender that reconnects from a new one. It may go on only if no other has connected meanwhile.
struct StreamIdentity {
  uint64_t id = 0;  // random; 0 for none
  bool resumes = false;
};

struct HandshakeDatagram {
  net::Path path;
  Bytes bytes;
};

// The sender's side: one attempt to reach one address. While nothing answers, it calls every 100 ms.
class ClientHandshake {
 public:
  ClientHandshake(Credentials& credentials, const net::Endpoint& receiver, Instant now,
                  StreamIdentity stream = {});
  ~ClientHandshake();

  void handle_datagram(Instant now, ByteView datagram);
  std::optional<HandshakeDatagram> poll_datagram(Instant now);
  Instant poll_deadline() const;
  // Given once; the ClientHandshake is then spent.
  std::optional<std::variant<Agreement, Refusal>> poll_outcome(Instant now);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// The receiver's side, for its whole life.
class ServerHandshake {
 public:
  explicit ServerHandshake(Credentials& credentials);
  ~ServerHandshake();

  // While busy, new clients are turned away.
  void set_busy(bool busy);
  // What senders are told from now on.
  void set_screen(const std::optional<ScreenMode>& screen);
  void handle_datagram(Instant now, const net::Path& path, ByteView datagram);
  std::optional<HandshakeDatagram> poll_datagram(Instant now);
  Instant poll_deadline() const;
  std::optional<Agreement> poll_agreement();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace airpane::secure
