// The two kinds of wire::PacketProtection.
#pragma once

#include <memory>

#include "common/secure/keys.h"
#include "common/wire/packet.h"

namespace airpane::secure {

// A key seals this many packets: half of what RFC 9001 allows AES-GCM.
inline constexpr wire::PacketNumber kPacketsPerKey = 1 << 22;

enum class Cipher { kAes128Gcm, kChaCha20Poly1305 };

// A packet that fails to open is left with a garbled payload.
std::unique_ptr<wire::PacketProtection> make_sealing(const Key& outgoing, const Key& incoming,
                                                     Cipher cipher = Cipher::kAes128Gcm);

// For --insecure: the payload stays readable, and the tag is a checksum that anyone can forge.
std::unique_ptr<wire::PacketProtection> make_checksumming(Role role);

}  // namespace airpane::secure
