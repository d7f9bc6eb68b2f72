// OpenSSL's DTLS 1.2 with ECDHE-PSK, in memory. Each flight goes in or comes out whole, once and in
// order, so OpenSSL never has to resend, and its timers, which read the real clock, play no part.
#pragma once

#include <openssl/ssl.h>

#include <optional>
#include <string>
#include <string_view>

#include "common/secure/keys.h"

namespace airpane::secure {

class Dtls {
 public:
  // The sender is the client.
  Dtls(Role role, const Key& pre_shared_key);
  Dtls(const Dtls&) = delete;
  Dtls& operator=(const Dtls&) = delete;

  // Takes the peer's flight (empty for the client's first) and gives ours; nothing if it failed.
  std::optional<std::string> shake(std::string_view flight);
  bool established() const;

  // Once established:
  std::optional<std::string> encrypt(std::string_view message);
  std::optional<std::string> decrypt(std::string_view record);
  Key export_key(std::string_view purpose) const;

 private:
  void feed(std::string_view records);
  std::string drain();

  Key pre_shared_key_;  // OpenSSL holds its address
  Owned<SSL, SSL_free> ssl_;
};

}  // namespace airpane::secure
