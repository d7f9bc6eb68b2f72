#include "common/secure/envelope.h"

#include <xxhash.h>

#include "common/wire/packet.h"

namespace airpane::secure {
namespace {

constexpr size_t kChecksumBytes = sizeof(XXH32_canonical_t);
constexpr size_t kEnvelopeOverhead = 1 + sizeof(Token) + kChecksumBytes;

XXH32_canonical_t envelope_checksum(ByteView bytes) {
  XXH32_canonical_t sum{};
  XXH32_canonicalFromHash(&sum, XXH32(bytes.data(), bytes.size(), 0));
  return sum;
}

Token proof_of(ByteView covered, Role from, const Key& secret) {
  return derive_token(secret, from == Role::kSender ? "request" : "reply", covered);
}

}  // namespace

bool Envelope::proves(Role from, const Key& secret) const {
  return same_token(proof, proof_of(covered, from, secret));
}

Bytes pack_envelope(proto::Handshake message, Role from, const std::optional<Key>& secret) {
  const size_t unpadded = message.ByteSizeLong() + kEnvelopeOverhead;
  if (from == Role::kSender && unpadded < kRequestBytes)
    message.mutable_padding()->append(kRequestBytes - unpadded, '\0');
  const size_t length = message.ByteSizeLong();
  Bytes datagram(length + kEnvelopeOverhead);
  datagram[0] = static_cast<uint8_t>(wire::PacketKind::kHandshake);
  message.SerializeWithCachedSizesToArray(datagram.data() + 1);
  const ByteSpan whole(datagram);
  if (secret)
    std::ranges::copy(proof_of(whole.first(1 + length), from, *secret), whole.subspan(1 + length).begin());
  std::ranges::copy(envelope_checksum(whole.first(whole.size() - kChecksumBytes)).digest,
                    whole.last(kChecksumBytes).begin());
  return datagram;
}

std::optional<Envelope> unpack_envelope(ByteView datagram) {
  if (datagram.size() < kEnvelopeOverhead || datagram.size() > wire::kMaxDatagramBytes ||
      datagram[0] != static_cast<uint8_t>(wire::PacketKind::kHandshake)) {
    return std::nullopt;
  }
  const ByteView summed = datagram.first(datagram.size() - kChecksumBytes);
  if (!std::ranges::equal(envelope_checksum(summed).digest, datagram.last(kChecksumBytes)))
    return std::nullopt;
  Envelope envelope{.covered = summed.first(summed.size() - sizeof(Token))};
  std::ranges::copy(summed.last(sizeof(Token)), envelope.proof.begin());
  const ByteView body = envelope.covered.subspan(1);
  if (!envelope.message.ParseFromArray(body.data(), static_cast<int>(body.size()))) return std::nullopt;
  return envelope;
}

}  // namespace airpane::secure
