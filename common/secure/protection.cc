#include "common/secure/protection.h"

#include <openssl/core_names.h>
#include <openssl/evp.h>
#include <xxhash.h>

#include <cassert>

namespace airpane::secure {
namespace {

constexpr size_t kPacketOverhead = wire::kPacketHeaderBytes + wire::kTagBytes;

std::array<uint8_t, 8> big_endian(uint64_t value) {
  std::array<uint8_t, 8> bytes{};
  for (size_t i = 0; i < bytes.size(); ++i) bytes[i] = static_cast<uint8_t>(value >> (56 - 8 * i));
  return bytes;
}

// One direction's cipher, keyed for one run of kPacketsPerKey numbers at a time.
class EpochCipher {
 public:
  EpochCipher(const Key& secret, Cipher cipher)
      : secret_(secret), cipher_(cipher), context_(EVP_CIPHER_CTX_new()) {
    const EVP_CIPHER* method = cipher == Cipher::kAes128Gcm ? EVP_aes_128_gcm() : EVP_chacha20_poly1305();
    require_openssl(context_ && EVP_CipherInit_ex2(context_.get(), method, nullptr, nullptr, 1, nullptr) == 1,
                    "load the packets' cipher");
  }

  bool holds_key_of(wire::PacketNumber number) const { return epoch_ == number / kPacketsPerKey; }

  bool seal(wire::PacketNumber number, ByteSpan packet) {
    return transform(number, packet, true) && finish() &&
           EVP_CIPHER_CTX_get_params(context_.get(), tag_of(packet).data()) == 1;
  }

  bool open(wire::PacketNumber number, ByteSpan packet) {
    return transform(number, packet, false) &&
           EVP_CIPHER_CTX_set_params(context_.get(), tag_of(packet).data()) == 1 && finish();
  }

 private:
  static constexpr size_t kAesKeyBytes = 16;
  using Nonce = std::array<uint8_t, 12>;

  static std::array<OSSL_PARAM, 2> tag_of(ByteSpan packet) {
    return {{OSSL_PARAM_octet_string(OSSL_CIPHER_PARAM_AEAD_TAG, packet.last(wire::kTagBytes).data(),
                                     wire::kTagBytes),
             OSSL_PARAM_END}};
  }

  void load_key_of(wire::PacketNumber number) {
    epoch_ = number / kPacketsPerKey;
    const bool aes = cipher_ == Cipher::kAes128Gcm;
    const Key material = derive_key(secret_, aes ? "packets" : "chacha20 key", big_endian(*epoch_));
    if (aes) {
      std::copy_n(material.begin() + kAesKeyBytes, nonce_mask_.size(), nonce_mask_.begin());
    } else {  // its key takes all of the material
      const Key more = derive_key(secret_, "chacha20 nonce", big_endian(*epoch_));
      std::copy_n(more.begin(), nonce_mask_.size(), nonce_mask_.begin());
    }
    require_openssl(EVP_CipherInit_ex2(context_.get(), nullptr, material.data(), nullptr, -1, nullptr) == 1,
                    "set a packet key");
  }

  Nonce nonce_of(wire::PacketNumber number) const {
    Nonce nonce = nonce_mask_;
    const auto counter = big_endian(number);
    for (size_t i = 0; i < counter.size(); ++i) nonce[nonce.size() - counter.size() + i] ^= counter[i];
    return nonce;
  }

  bool transform(wire::PacketNumber number, ByteSpan packet, bool encrypt) {
    if (!holds_key_of(number)) load_key_of(number);
    EVP_CIPHER_CTX* context = context_.get();
    uint8_t* payload = packet.data() + wire::kPacketHeaderBytes;
    const auto payload_bytes = static_cast<int>(packet.size() - kPacketOverhead);
    int written = 0;
    return EVP_CipherInit_ex2(context, nullptr, nullptr, nonce_of(number).data(), encrypt, nullptr) == 1 &&
           EVP_CipherUpdate(context, nullptr, &written, packet.data(), wire::kPacketHeaderBytes) == 1 &&
           EVP_CipherUpdate(context, payload, &written, payload, payload_bytes) == 1;
  }

  bool finish() {
    uint8_t nothing = 0;  // neither cipher holds bytes back
    int written = 0;
    return EVP_CipherFinal_ex(context_.get(), &nothing, &written) == 1;
  }

  Key secret_;
  Cipher cipher_;
  Owned<EVP_CIPHER_CTX, EVP_CIPHER_CTX_free> context_;
  std::optional<uint64_t> epoch_;
  Nonce nonce_mask_{};
};

class Sealing final : public wire::PacketProtection {
 public:
  Sealing(const Key& outgoing, const Key& incoming, Cipher cipher)
      : sealer_(outgoing, cipher), opener_(incoming, cipher), spare_opener_(incoming, cipher) {}

  void seal(wire::PacketNumber number, ByteSpan packet) override {
    assert(packet.size() >= kPacketOverhead);
    require_openssl(sealer_.seal(number, packet), "seal a packet");
  }

  bool open(wire::PacketNumber number, ByteSpan packet) override {
    if (packet.size() < kPacketOverhead) return false;
    if (opener_.holds_key_of(number)) return opener_.open(number, packet);
    // Only a genuine packet changes the key in use, and the last one stays at hand for stragglers.
    if (!spare_opener_.open(number, packet)) return false;
    std::swap(opener_, spare_opener_);
    return true;
  }

 private:
  EpochCipher sealer_;
  EpochCipher opener_;
  EpochCipher spare_opener_;
};

class Checksumming final : public wire::PacketProtection {
 public:
  explicit Checksumming(Role role) : role_(role) {}

  void seal(wire::PacketNumber number, ByteSpan packet) override {
    assert(packet.size() >= kPacketOverhead);
    std::ranges::copy(checksum(role_, number, packet).digest, packet.last(wire::kTagBytes).begin());
  }

  bool open(wire::PacketNumber number, ByteSpan packet) override {
    return packet.size() >= kPacketOverhead &&
           std::ranges::equal(checksum(opposite(role_), number, packet).digest, packet.last(wire::kTagBytes));
  }

 private:
  static XXH128_canonical_t checksum(Role from, wire::PacketNumber number, ByteView packet) {
    const uint64_t seed = 2 * number + (from == Role::kReceiver ? 1 : 0);
    XXH128_canonical_t sum{};
    XXH128_canonicalFromHash(&sum,
                             XXH3_128bits_withSeed(packet.data(), packet.size() - wire::kTagBytes, seed));
    return sum;
  }

  Role role_;
};

}  // namespace

std::unique_ptr<wire::PacketProtection> make_sealing(const Key& outgoing, const Key& incoming,
                                                     Cipher cipher) {
  return std::make_unique<Sealing>(outgoing, incoming, cipher);
}

std::unique_ptr<wire::PacketProtection> make_checksumming(Role role) {
  return std::make_unique<Checksumming>(role);
}

}  // namespace airpane::secure
