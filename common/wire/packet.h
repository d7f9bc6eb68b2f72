// The outer layer of every datagram: docs/protocol.md.
//   session packet:    kind (1) | connection (4) | number (4) | payload | tag (16)
//   handshake packet:  kind (1) | the handshake's own bytes
#pragma once

#include <cstddef>
#include <cstdint>

#include "common/base/bytes.h"

namespace airpane::wire {

inline constexpr uint32_t kProtocolVersion = 1;

// What IPv6's smallest MTU leaves, so that no path fragments it.
inline constexpr size_t kMaxDatagramBytes = 1232;
// What IPv4 and UDP add to each datagram.
inline constexpr size_t kIpUdpBytes = 28;
inline constexpr size_t kPacketHeaderBytes = 9;
inline constexpr size_t kTagBytes = 16;
inline constexpr size_t kMaxPayloadBytes = kMaxDatagramBytes - kPacketHeaderBytes - kTagBytes;

enum class PacketKind : uint8_t {
  kHandshake = 0xa0,
  kMedia = 0xa1,
  kControl = 0xa2,
  kUnknownConnection = 0xa3,
  kRepair = 0xa4,
};

enum class ConnectionId : uint32_t {};

// Counts one direction's datagrams, resent ones too, so it never repeats. The low 32 bits travel.
using PacketNumber = uint64_t;

// One end's keys. `packet` is a whole session packet, the tag's room included; the header is
// authenticated, and the payload is changed in place.
class PacketProtection {
 public:
  virtual ~PacketProtection() = default;
  virtual void seal(PacketNumber number, ByteSpan packet) = 0;
  // False if it is not what the peer sealed under this number. The caller rejects replays.
  [[nodiscard]] virtual bool open(PacketNumber number, ByteSpan packet) = 0;
};

}  // namespace airpane::wire
