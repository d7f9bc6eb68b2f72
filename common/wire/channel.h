// One end of a session: it numbers and seals the packets that leave, and lets each of the peer's in once.
#pragma once

#include <bitset>
#include <memory>
#include <optional>

#include "common/wire/features.h"
#include "common/wire/packet.h"

namespace airpane::proto {
class Control;
}

namespace airpane::wire {

struct OpenedPacket {
  PacketKind kind;
  PacketNumber number;
  bool newest;  // no later packet has arrived
  ByteView payload;
};

class Channel {
 public:
  // Both ends count packets and sequences from `origin`, which is 0 but for tests of wrapping.
  Channel(ConnectionId connection, std::unique_ptr<PacketProtection> protection, uint64_t origin = 0,
          Features features = {});

  ConnectionId connection() const { return connection_; }
  // Those that both ends offered in the handshake.
  Features features() const { return features_; }
  uint64_t origin() const { return origin_; }
  PacketNumber next_number() const { return next_number_; }

  // Where the payload goes in a buffer of kMaxDatagramBytes.
  static ByteSpan payload_room(ByteSpan buffer) {
    return buffer.subspan(kPacketHeaderBytes, kMaxPayloadBytes);
  }
  // Both finish a packet in `buffer`, and return its size.
  size_t seal(PacketKind kind, size_t payload_bytes, ByteSpan buffer);
  size_t seal(const proto::Control& message, ByteSpan buffer);

  // Nothing if it is forged, damaged, replayed or of another session.
  std::optional<OpenedPacket> open(ByteSpan datagram);

 private:
  static constexpr size_t kReplayWindow = 8192;

  ConnectionId connection_;
  std::unique_ptr<PacketProtection> protection_;
  uint64_t origin_;
  Features features_;
  PacketNumber next_number_;
  PacketNumber expected_;  // one past the highest that arrived
  std::bitset<kReplayWindow> seen_;
};

bool is_kind(ByteView datagram, PacketKind kind);
// The session that a media, repair or control packet claims to belong to.
std::optional<ConnectionId> claimed_connection(ByteView datagram);

// The answer to a packet of no known session, as after a restart. It is shorter than any such packet.
Bytes unknown_connection_notice(ConnectionId connection);

}  // namespace airpane::wire
