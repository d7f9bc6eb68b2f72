// Secrets, and the few OpenSSL primitives that make them.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "common/base/bytes.h"

namespace airpane::secure {

enum class Role { kSender, kReceiver };

constexpr Role opposite(Role role) { return role == Role::kSender ? Role::kReceiver : Role::kSender; }
constexpr std::string_view role_name(Role role) { return role == Role::kSender ? "sender" : "receiver"; }

using Key = std::array<uint8_t, 32>;
// An identifier, cookie or authentication tag.
using Token = std::array<uint8_t, 16>;

inline ByteView bytes_of(std::string_view text) {
  return {reinterpret_cast<const uint8_t*>(text.data()), text.size()};
}
inline std::string string_of(ByteView bytes) { return {bytes.begin(), bytes.end()}; }

// Nothing if `bytes` has another length.
std::optional<Token> token_from(std::string_view bytes);
// Takes the same time wherever they differ.
bool same_token(const Token& one, const Token& other);

void fill_random(ByteSpan bytes);

template <typename Value>
Value random_value() {
  std::array<uint8_t, sizeof(Value)> bytes{};
  fill_random(bytes);
  return std::bit_cast<Value>(bytes);
}

// HMAC-SHA-256 of the label, a zero byte and the data. Each use of a key has its own label.
Key derive_key(const Key& key, std::string_view label, ByteView data = {});
// The first half of the same.
Token derive_token(const Key& key, std::string_view label, ByteView data = {});

enum class Stretching { kFull, kCheapForTests };

// scrypt, so that each guess at a code is costly.
Key stretch(std::string_view code, const Token& salt, Stretching stretching);

// Throws Failure, with OpenSSL's reason, unless `succeeded`.
void require_openssl(bool succeeded, std::string_view action);

template <auto kFree>
struct FreeWith {
  void operator()(auto* object) const { kFree(object); }
};
template <typename Object, auto kFree>
using Owned = std::unique_ptr<Object, FreeWith<kFree>>;

}  // namespace airpane::secure
