#include <deque>
#include <list>

#include "common/secure/aes_instructions.h"
#include "common/secure/credentials.h"
#include "common/secure/envelope.h"
#include "common/secure/exchange.h"
#include "common/secure/guess_limiter.h"
#include "common/secure/handshake.h"

namespace airpane::secure {
namespace {

// A cookie is good in the period in which it was made, and in the next.
constexpr Duration kCookiePeriod = 5s;
// A call outlasts its cookie, so a replayed request finds it and starts nothing new.
constexpr Duration kCallLifetime = 2 * kCookiePeriod;
// When full, the oldest call gives way, and its sender is told to start over.
constexpr size_t kMaxCalls = 16;
// When full, requests are ignored: their senders ask again.
constexpr size_t kMaxWaitingReplies = 64;

Bytes pack_reply(const proto::Handshake& request, proto::Handshake reply, const std::optional<Key>& secret) {
  reply.set_version(wire::kProtocolVersion);
  reply.set_call(request.call());
  reply.set_step(request.step());
  return pack_envelope(std::move(reply), Role::kReceiver, secret);
}

Bytes object_to(const proto::Handshake& request, proto::Handshake::Objection objection,
                const std::optional<Key>& secret = std::nullopt) {
  proto::Handshake reply;
  reply.set_objection(objection);
  return pack_reply(request, std::move(reply), secret);
}

}  // namespace

struct ServerHandshake::State {
  // Made only for a sender that has shown both a cookie and knowledge of a secret.
  struct Call {
    uint64_t id;
    net::Endpoint remote;
    Instant expiry;
    Secret secret;
    Exchange exchange;
    uint32_t answered_step = 0;
    Bytes reply;
  };
  using Calls = std::list<Call>;

  Credentials& credentials;
  Key cookie_key = random_value<Key>();
  bool busy = false;
  std::optional<ScreenMode> screen;
  GuessLimiter guesses;
  Calls calls;  // oldest first
  std::deque<HandshakeDatagram> replies;
  std::optional<Agreement> agreement;  // while one waits to be collected, we count as busy

  std::optional<uint64_t> last_stream;

  // A sender that reconnects gets as far as its proof, to learn for sure whether it may go on.
  bool engaged(const proto::Handshake& request) const {
    return agreement || (busy && request.resumed_stream() == 0);
  }

  bool was_taken_over(const proto::Handshake& request) const {
    return request.resumed_stream() != 0 && last_stream && last_stream != request.resumed_stream();
  }

  void expire_calls(Instant now) {
    while (!calls.empty() && calls.front().expiry <= now) calls.pop_front();
  }

  Token cookie_for(Instant when, const net::Endpoint& remote, uint64_t call) const {
    struct Subject {
      std::array<uint8_t, 16> address;
      uint32_t port, scope;
      uint64_t call;
      int64_t period;
    };
    const Subject subject{remote.address, remote.port, remote.scope, call,
                          when.time_since_epoch() / kCookiePeriod};
    return derive_token(cookie_key, "cookie", std::bit_cast<std::array<uint8_t, sizeof(Subject)>>(subject));
  }

  bool has_cookie(Instant now, const net::Endpoint& remote, const proto::Handshake& request) const {
    const std::optional<Token> cookie = token_from(request.cookie());
    return cookie && (same_token(*cookie, cookie_for(now, remote, request.call())) ||
                      same_token(*cookie, cookie_for(now - kCookiePeriod, remote, request.call())));
  }

  // Empty: no reply.
  Bytes answer(Instant now, const net::Path& path, const Envelope& envelope) {
    const proto::Handshake& request = envelope.message;
    if (request.version() != wire::kProtocolVersion)
      return object_to(request, proto::Handshake::OTHER_VERSION);
    if (request.sealed() != credentials.sealed())
      return object_to(request, proto::Handshake::SEALING_DIFFERS);
    const auto call = std::find_if(calls.begin(), calls.end(), [&](const Call& known) {
      return known.id == request.call() && known.remote == path.remote;
    });
    if (call != calls.end()) {
      return envelope.proves(Role::kSender, call->secret.key) ? resume(call, path, request) : Bytes{};
    }
    if (engaged(request)) return object_to(request, proto::Handshake::BUSY);
    if (request.step() == 0) return offer(now, path.remote, request);
    if (request.step() != 1 || !has_cookie(now, path.remote, request)) {
      return object_to(request, proto::Handshake::START_OVER);
    }
    return admit(now, path, envelope);
  }

  Bytes offer(Instant now, const net::Endpoint& remote, const proto::Handshake& hello) const {
    proto::Handshake reply;
    reply.set_cookie(string_of(cookie_for(now, remote, hello.call())));
    reply.set_receiver_id(string_of(credentials.receiver_id()));
    return pack_reply(hello, std::move(reply), std::nullopt);
  }

  Bytes admit(Instant now, const net::Path& path, const Envelope& envelope) {
    using enum GuessLimiter::Verdict;
    const proto::Handshake& request = envelope.message;
    const std::optional<Token> key_id = token_from(request.key_id());
    // A remembered key cannot be guessed, so it never waits.
    const GuessLimiter::Verdict verdict = key_id ? kCheckIt : guesses.judge(now, path.remote, envelope.proof);
    if (verdict == kTooSoon) return {};
    if (verdict == kKnownWrong) return object_to(request, proto::Handshake::WRONG_CODE);
    const std::optional<Secret> secret = credentials.secret_of_sender(key_id);
    if (!secret || !envelope.proves(Role::kSender, secret->key)) {
      if (!key_id) guesses.record_wrong(now, path.remote, envelope.proof);
      return object_to(request, key_id ? proto::Handshake::UNKNOWN_KEY : proto::Handshake::WRONG_CODE);
    }
    if (calls.size() == kMaxCalls) calls.pop_front();
    calls.push_back(
        {.id = request.call(),
         .remote = path.remote,
         .expiry = now + kCallLifetime,
         .secret = *secret,
         .exchange = Exchange(Role::kReceiver, credentials.sealed(), secret->key, introduction())});
    return resume(std::prev(calls.end()), path, request);
  }

  proto::Introduction introduction() const {
    proto::Introduction own;
    own.set_name(credentials.name());
    own.set_features(credentials.features().bits());
    own.set_slow_aes(!has_aes_instructions());
    own.set_random_code(credentials.code_is_random());
    own.set_connection(random_value<uint32_t>());
    if (screen) write_screen(*screen, *own.mutable_screen());
    return own;
  }

  Bytes resume(Calls::iterator call, const net::Path& path, const proto::Handshake& request) {
    if (request.step() == call->answered_step) return call->reply;
    if (request.step() != call->answered_step + 1 || call->exchange.complete()) return {};
    if (was_taken_over(request)) return object_to(request, proto::Handshake::TAKEN_OVER, call->secret.key);
    if (engaged(request)) return object_to(request, proto::Handshake::BUSY);
    std::optional<std::string> flight = call->exchange.advance(request.flight());
    if (!flight) {
      calls.erase(call);
      return object_to(request, proto::Handshake::START_OVER);
    }
    if (call->exchange.complete()) conclude(*call, path);
    proto::Handshake reply;
    reply.set_flight(std::move(*flight));
    call->answered_step = request.step();
    call->reply = pack_reply(request, std::move(reply), call->secret.key);
    return call->reply;
  }

  void conclude(const Call& call, const net::Path& path) {
    agreement = call.exchange.agreement(path);
    const uint64_t stream = call.exchange.peer().stream();
    agreement->same_stream = std::exchange(last_stream, stream) == stream && stream != 0;
    if (!credentials.sealed() || call.secret.key_id) return;
    credentials.remember_sender(call.exchange.pairing_key(), agreement->peer_name,
                                token_from(call.exchange.peer().retired_key()));
  }
};

ServerHandshake::ServerHandshake(Credentials& credentials) : state_(new State{.credentials = credentials}) {}

ServerHandshake::~ServerHandshake() = default;

void ServerHandshake::set_busy(bool busy) { state_->busy = busy; }

void ServerHandshake::set_screen(const std::optional<ScreenMode>& screen) { state_->screen = screen; }

void ServerHandshake::handle_datagram(Instant now, const net::Path& path, ByteView datagram) {
  if (datagram.size() < kRequestBytes || state_->replies.size() == kMaxWaitingReplies) return;
  const std::optional<Envelope> request = unpack_envelope(datagram);
  if (!request) return;
  state_->expire_calls(now);
  Bytes reply = state_->answer(now, path, *request);
  if (!reply.empty() && reply.size() <= datagram.size()) state_->replies.push_back({path, std::move(reply)});
}

std::optional<HandshakeDatagram> ServerHandshake::poll_datagram(Instant now) {
  state_->expire_calls(now);
  if (state_->replies.empty()) return std::nullopt;
  HandshakeDatagram reply = std::move(state_->replies.front());
  state_->replies.pop_front();
  return reply;
}

Instant ServerHandshake::poll_deadline() const {
  return state_->calls.empty() ? kNever : state_->calls.front().expiry;
}

std::optional<Agreement> ServerHandshake::poll_agreement() {
  return std::exchange(state_->agreement, std::nullopt);
}

}  // namespace airpane::secure
