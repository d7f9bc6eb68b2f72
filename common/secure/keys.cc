#include "common/secure/keys.h"

#include <openssl/core_names.h>
#include <openssl/crypto.h>
#include <openssl/err.h>
#include <openssl/evp.h>
#include <openssl/rand.h>

#include "common/base/errors.h"

namespace airpane::secure {
namespace {

Owned<EVP_MAC_CTX, EVP_MAC_CTX_free> new_hmac() {
  const Owned<EVP_MAC, EVP_MAC_free> hmac(EVP_MAC_fetch(nullptr, "HMAC", nullptr));
  require_openssl(hmac != nullptr, "load HMAC");
  Owned<EVP_MAC_CTX, EVP_MAC_CTX_free> context(EVP_MAC_CTX_new(hmac.get()));
  std::string digest = "SHA256";
  const std::array settings{OSSL_PARAM_construct_utf8_string(OSSL_MAC_PARAM_DIGEST, digest.data(), 0),
                            OSSL_PARAM_construct_end()};
  require_openssl(context && EVP_MAC_CTX_set_params(context.get(), settings.data()) == 1, "load SHA-256");
  return context;
}

}  // namespace

std::optional<Token> token_from(std::string_view bytes) {
  Token token{};
  if (bytes.size() != token.size()) return std::nullopt;
  std::ranges::copy(bytes_of(bytes), token.begin());
  return token;
}

bool same_token(const Token& one, const Token& other) {
  return CRYPTO_memcmp(one.data(), other.data(), one.size()) == 0;
}

void fill_random(ByteSpan bytes) {
  require_openssl(RAND_bytes(bytes.data(), static_cast<int>(bytes.size())) == 1, "draw random bytes");
}

Key derive_key(const Key& key, std::string_view label, ByteView data) {
  // Looking the algorithms up costs more than using them, and every hello needs a cookie.
  thread_local const auto hmac = new_hmac();
  const auto absorb = [](ByteView bytes) {
    return EVP_MAC_update(hmac.get(), bytes.data(), bytes.size()) == 1;
  };
  constexpr std::array<uint8_t, 1> kSeparator{};
  Key derived{};
  size_t length = 0;
  require_openssl(EVP_MAC_init(hmac.get(), key.data(), key.size(), nullptr) == 1 && absorb(bytes_of(label)) &&
                      absorb(kSeparator) && absorb(data) &&
                      EVP_MAC_final(hmac.get(), derived.data(), &length, derived.size()) == 1,
                  "derive a key");
  return derived;
}

Token derive_token(const Key& key, std::string_view label, ByteView data) {
  Token token{};
  std::copy_n(derive_key(key, label, data).begin(), token.size(), token.begin());
  return token;
}

Key stretch(std::string_view code, const Token& salt, Stretching stretching) {
  // Two passes over 8 MiB.
  const uint64_t blocks = stretching == Stretching::kFull ? 8192 : 2;
  constexpr uint64_t kBlockFactor = 8;
  constexpr uint64_t kPasses = 2;
  constexpr uint64_t kMemoryLimit = 9 << 20;
  Key key{};
  require_openssl(EVP_PBE_scrypt(code.data(), code.size(), salt.data(), salt.size(), blocks, kBlockFactor,
                                 kPasses, kMemoryLimit, key.data(), key.size()) == 1,
                  "stretch the pairing code");
  return key;
}

void require_openssl(bool succeeded, std::string_view action) {
  if (succeeded) return;
  const char* reason = ERR_reason_error_string(ERR_get_error());
  throw Failure("OpenSSL cannot {}: {}", action, reason != nullptr ? reason : "it gave no reason");
}

}  // namespace airpane::secure
