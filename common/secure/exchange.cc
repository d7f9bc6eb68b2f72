#include "common/secure/exchange.h"

#include "common/base/log.h"
#include "common/secure/pairing_text.h"

namespace airpane::secure {

Exchange::Exchange(Role role, bool sealed, const Key& secret, proto::Introduction own)
    : role_(role), own_(std::move(own)) {
  if (sealed) dtls_ = std::make_unique<Dtls>(role, derive_key(secret, "dtls"));
}

std::string Exchange::begin() {
  std::optional<std::string> flight = dtls_ ? dtls_->shake({}) : introduce();
  require_openssl(flight.has_value(), "write a ClientHello");
  return std::move(flight).value_or("");
}

std::optional<std::string> Exchange::advance(std::string_view flight) {
  if (dtls_ && !dtls_->established()) {
    std::optional<std::string> ours = dtls_->shake(flight);
    return ours && role_ == Role::kSender && dtls_->established() ? introduce() : std::move(ours);
  }
  const std::optional<std::string> introduction = dtls_ ? dtls_->decrypt(flight) : std::string(flight);
  if (!introduction || !peer_.ParseFromString(*introduction)) return std::nullopt;
  complete_ = true;
  return role_ == Role::kReceiver ? introduce() : "";
}

std::optional<std::string> Exchange::introduce() {
  const std::string introduction = own_.SerializeAsString();
  return dtls_ ? dtls_->encrypt(introduction) : introduction;
}

Cipher Exchange::cipher() const {
  const bool chacha = features().has(wire::Feature::kChaCha20) && (own_.slow_aes() || peer_.slow_aes());
  return chacha ? Cipher::kChaCha20Poly1305 : Cipher::kAes128Gcm;
}

Agreement Exchange::agreement(const net::Path& path) const {
  if (dtls_)
    logging::debug("packets are sealed with {}",
                   cipher() == Cipher::kAes128Gcm ? "AES-GCM" : "ChaCha20-Poly1305");
  return {.connection = wire::ConnectionId{(role_ == Role::kReceiver ? own_ : peer_).connection()},
          .protection = dtls_ ? make_sealing(dtls_->export_key(role_name(role_)),
                                             dtls_->export_key(role_name(opposite(role_))), cipher())
                              : make_checksumming(role_),
          .peer_name = tidy_name(peer_.name()),
          .path = path,
          .features = features(),
          .screen = read_screen(peer_.screen())};
}

void write_screen(const ScreenMode& mode, proto::Screen& message) {
  message.set_width(static_cast<uint32_t>(mode.size.width));
  message.set_height(static_cast<uint32_t>(mode.size.height));
  message.set_scale(static_cast<float>(mode.scale));
  message.set_hertz(static_cast<float>(mode.hertz));
}

ScreenMode read_screen(const proto::Screen& message) {
  // Desktops are not made for monitors beyond these.
  constexpr int kShortestSide = 200;
  constexpr float kLargestScale = 4;
  constexpr float kLowestHertz = 20;
  constexpr float kHighestHertz = 360;
  ScreenMode mode;
  const Size size{static_cast<int>(message.width()), static_cast<int>(message.height())};
  if (!is_supported(size) || std::min(size.width, size.height) < kShortestSide) return mode;
  mode.size = size;
  if (message.scale() >= 1 && message.scale() <= kLargestScale) mode.scale = message.scale();
  if (message.hertz() >= kLowestHertz && message.hertz() <= kHighestHertz) mode.hertz = message.hertz();
  return mode;
}

}  // namespace airpane::secure
