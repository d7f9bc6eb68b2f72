// A handshake datagram:  kind (1) | proto::Handshake | proof (16) | checksum (4)
// The proof shows that its sender knows the secret. The checksum tells damage from a wrong code.
#pragma once

#include <optional>

#include "common/secure/keys.h"
#include "proto/handshake.pb.h"

namespace airpane::secure {

// Requests are padded to this, shorter ones get no reply, and every reply is shorter.
inline constexpr size_t kRequestBytes = 320;

struct Envelope {
  proto::Handshake message;
  ByteView covered;  // borrowed from the datagram
  Token proof{};

  bool proves(Role from, const Key& secret) const;
};

// Without a secret the proof is zeros.
Bytes pack_envelope(proto::Handshake message, Role from, const std::optional<Key>& secret);
std::optional<Envelope> unpack_envelope(ByteView datagram);

}  // namespace airpane::secure
