#include "common/secure/dtls.h"

#include <openssl/err.h>

#include <cstdio>
#include <limits>

#include "common/wire/packet.h"

namespace airpane::secure {
namespace {

unsigned give_server_key(SSL* ssl, const char* /*identity*/, unsigned char* out, unsigned room) {
  const Key& key = *static_cast<const Key*>(SSL_get_app_data(ssl));
  if (room < key.size()) return 0;
  std::ranges::copy(key, out);
  return sizeof(key);
}

// The envelope has already chosen the key, so the identity says nothing.
unsigned give_client_key(SSL* ssl, const char* /*hint*/, char* identity, unsigned identity_room,
                         unsigned char* out, unsigned room) {
  std::snprintf(identity, identity_room, "airpane");
  return give_server_key(ssl, identity, out, room);
}

Owned<SSL, SSL_free> new_ssl() {
  const Owned<SSL_CTX, SSL_CTX_free> owner(SSL_CTX_new(DTLS_method()));
  SSL_CTX* context = owner.get();
  require_openssl(context != nullptr && SSL_CTX_set_min_proto_version(context, DTLS1_2_VERSION) == 1 &&
                      SSL_CTX_set_max_proto_version(context, DTLS1_2_VERSION) == 1 &&
                      SSL_CTX_set_cipher_list(context, "ECDHE-PSK-CHACHA20-POLY1305") == 1 &&
                      SSL_CTX_set1_groups_list(context, "X25519") == 1,
                  "set up DTLS 1.2 with ECDHE-PSK");
  // Without NO_QUERY_MTU, the MTU that we set is ignored.
  SSL_CTX_set_options(context, SSL_OP_NO_QUERY_MTU | SSL_OP_NO_TICKET | SSL_OP_NO_RENEGOTIATION);
  SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
  SSL_CTX_set_psk_client_callback(context, give_client_key);
  SSL_CTX_set_psk_server_callback(context, give_server_key);
  Owned<SSL, SSL_free> ssl(SSL_new(context));
  require_openssl(ssl != nullptr, "start DTLS");
  return ssl;
}

BIO* new_memory_bio() {
  BIO* bio = BIO_new(BIO_s_mem());
  require_openssl(bio != nullptr, "make a buffer");
  return bio;
}

}  // namespace

Dtls::Dtls(Role role, const Key& pre_shared_key) : pre_shared_key_(pre_shared_key), ssl_(new_ssl()) {
  SSL* ssl = ssl_.get();
  SSL_set0_rbio(ssl, new_memory_bio());
  SSL_set0_wbio(ssl, new_memory_bio());
  SSL_set_app_data(ssl, &pre_shared_key_);
  SSL_set_mtu(ssl, wire::kMaxDatagramBytes);
  DTLS_set_timer_cb(ssl, [](SSL*, unsigned) { return std::numeric_limits<unsigned>::max(); });
  (role == Role::kSender ? SSL_set_connect_state : SSL_set_accept_state)(ssl);
}

std::optional<std::string> Dtls::shake(std::string_view flight) {
  feed(flight);
  const int result = SSL_do_handshake(ssl_.get());
  if (result != 1 && SSL_get_error(ssl_.get(), result) != SSL_ERROR_WANT_READ) return std::nullopt;
  std::string ours = drain();
  // DTLS drops a bad record in silence, and nothing more will come.
  if (ours.empty() && !established()) return std::nullopt;
  return ours;
}

bool Dtls::established() const { return SSL_is_init_finished(ssl_.get()) == 1; }

std::optional<std::string> Dtls::encrypt(std::string_view message) {
  size_t written = 0;
  if (SSL_write_ex(ssl_.get(), message.data(), message.size(), &written) != 1) return std::nullopt;
  return drain();
}

std::optional<std::string> Dtls::decrypt(std::string_view record) {
  feed(record);
  std::string message(record.size(), '\0');
  size_t length = 0;
  if (SSL_read_ex(ssl_.get(), message.data(), message.size(), &length) != 1) return std::nullopt;
  message.resize(length);
  return message;
}

Key Dtls::export_key(std::string_view purpose) const {
  const std::string label = "EXPERIMENTAL airpane " + std::string(purpose);
  Key key{};
  require_openssl(SSL_export_keying_material(ssl_.get(), key.data(), key.size(), label.data(), label.size(),
                                             nullptr, 0, 0) == 1,
                  "export a key");
  return key;
}

void Dtls::feed(std::string_view records) {
  ERR_clear_error();  // SSL_get_error would blame this call for an older fault
  BIO_write(SSL_get_rbio(ssl_.get()), records.data(), static_cast<int>(records.size()));
}

std::string Dtls::drain() {
  BIO* output = SSL_get_wbio(ssl_.get());
  std::string records(BIO_ctrl_pending(output), '\0');
  BIO_read(output, records.data(), static_cast<int>(records.size()));
  return records;
}

}  // namespace airpane::secure
