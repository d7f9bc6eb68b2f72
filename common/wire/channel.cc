#include "common/wire/channel.h"

#include <algorithm>
#include <stdexcept>

#include "common/wire/byte_io.h"
#include "proto/control.pb.h"

namespace airpane::wire {

Channel::Channel(ConnectionId connection, std::unique_ptr<PacketProtection> protection, uint64_t origin,
                 Features features)
    : connection_(connection),
      protection_(std::move(protection)),
      origin_(origin),
      features_(features),
      next_number_(origin),
      expected_(origin) {}

size_t Channel::seal(PacketKind kind, size_t payload_bytes, ByteSpan buffer) {
  ByteWriter header(buffer);
  header.number(1, static_cast<uint8_t>(kind));
  header.number(4, static_cast<uint32_t>(connection_));
  header.number(4, next_number_);
  const ByteSpan packet = buffer.first(kPacketHeaderBytes + payload_bytes + kTagBytes);
  protection_->seal(next_number_++, packet);
  return packet.size();
}

size_t Channel::seal(const proto::Control& message, ByteSpan buffer) {
  const size_t size = message.ByteSizeLong();
  if (size > kMaxPayloadBytes) throw std::logic_error("a control message does not fit a packet");
  message.SerializeWithCachedSizesToArray(payload_room(buffer).data());
  return seal(PacketKind::kControl, size, buffer);
}

std::optional<OpenedPacket> Channel::open(ByteSpan datagram) {
  if (claimed_connection(datagram) != connection_) return std::nullopt;
  const PacketNumber number = unwrap(ByteReader(datagram.subspan(5)).number(4), expected_);
  const auto ahead = static_cast<int64_t>(number - expected_);
  const bool newest = ahead >= 0;
  if (!newest && (static_cast<uint64_t>(-ahead) > std::min<uint64_t>(kReplayWindow, expected_) ||
                  seen_[number % kReplayWindow])) {
    return std::nullopt;
  }
  if (!protection_->open(number, datagram)) return std::nullopt;
  if (newest) {
    const uint64_t passed = std::min<uint64_t>(number - expected_, kReplayWindow);
    for (uint64_t i = 1; i <= passed; ++i) seen_[(number - i) % kReplayWindow] = false;
    expected_ = number + 1;
  }
  seen_[number % kReplayWindow] = true;
  return OpenedPacket{static_cast<PacketKind>(datagram[0]), number, newest,
                      datagram.subspan(kPacketHeaderBytes, datagram.size() - kPacketHeaderBytes - kTagBytes)};
}

bool is_kind(ByteView datagram, PacketKind kind) {
  return !datagram.empty() && datagram[0] == static_cast<uint8_t>(kind);
}

std::optional<ConnectionId> claimed_connection(ByteView datagram) {
  if (datagram.size() < kPacketHeaderBytes + kTagBytes || datagram.size() > kMaxDatagramBytes) {
    return std::nullopt;
  }
  if (!is_kind(datagram, PacketKind::kMedia) && !is_kind(datagram, PacketKind::kControl) &&
      !is_kind(datagram, PacketKind::kRepair)) {
    return std::nullopt;
  }
  return ConnectionId{ByteReader(datagram.subspan(1)).number(4)};
}

Bytes unknown_connection_notice(ConnectionId connection) {
  Bytes notice(5);
  ByteWriter writer(notice);
  writer.number(1, static_cast<uint8_t>(PacketKind::kUnknownConnection));
  writer.number(4, static_cast<uint32_t>(connection));
  return notice;
}

}  // namespace airpane::wire
