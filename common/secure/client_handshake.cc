#include <fmt/format.h>

#include "common/secure/aes_instructions.h"
#include "common/secure/credentials.h"
#include "common/secure/envelope.h"
#include "common/secure/exchange.h"
#include "common/secure/handshake.h"

namespace airpane::secure {
namespace {

constexpr Duration kHelloInterval = 100ms;
constexpr Duration kFlightInterval = 50ms;
// Anyone who sees a request can forge an objection, so we keep asking for this long before we heed it.
constexpr Duration kObjectionGrace = 300ms;

// Nothing if the objection calls for another attempt.
std::optional<Refusal> refusal_for(const proto::Handshake& reply, bool sealed) {
  using enum Refusal::Reason;
  if (reply.version() != wire::kProtocolVersion) {
    return Refusal{kOtherVersion,
                   fmt::format("the receiver speaks protocol version {}, and this sender version "
                               "{}; update airpane on the {}",
                               reply.version(), wire::kProtocolVersion,
                               reply.version() < wire::kProtocolVersion ? "receiver" : "sender")};
  }
  switch (reply.objection()) {
    case proto::Handshake::SEALING_DIFFERS:
      return Refusal{kSealingDiffers,
                     fmt::format("only the {} runs with --insecure; give it to both ends or to neither",
                                 sealed ? "receiver" : "sender")};
    case proto::Handshake::BUSY:
      return Refusal{kBusy, "the receiver is busy with another sender"};
    case proto::Handshake::WRONG_CODE:
      return Refusal{kWrongCode,
                     "the receiver turned us away: the pairing code is probably wrong; check it "
                     "against the code that the receiver shows"};
    case proto::Handshake::NO_OBJECTION:  // an offer that we have no secret for
      return Refusal{kCodeNeeded,
                     "the receiver does not know this sender; give the pairing code that it shows "
                     "with --code or AIRPANE_CODE"};
    default:
      return std::nullopt;
  }
}

}  // namespace

struct ClientHandshake::State {
  struct Objection {
    proto::Handshake reply;
    Instant heed_at;
  };

  Credentials& credentials;
  net::Path path;
  StreamIdentity stream;
  // Receivers that were cloned from one disk share an id, so there may be several keys to try.
  std::vector<Token> refused_keys;
  std::optional<Key> held_key;  // which this receiver has shown that it holds
  bool has_other_secret = false;

  uint64_t call = 0;
  uint32_t step = 0;
  Token receiver_id{};
  std::optional<Secret> secret;
  std::optional<Exchange> exchange;

  Bytes request;
  Instant send_at = kNever;
  std::optional<Objection> objection;
  std::optional<std::variant<Agreement, Refusal>> outcome;
  bool spent = false;

  void start_over(Instant when) {
    call = random_value<uint64_t>();
    secret.reset();
    exchange.reset();
    ask(when, 0, {});
  }

  void ask(Instant when, uint32_t next_step, proto::Handshake message) {
    step = next_step;
    message.set_version(wire::kProtocolVersion);
    message.set_call(call);
    message.set_step(step);
    if (stream.resumes) message.set_resumed_stream(stream.id);
    message.set_sealed(credentials.sealed());
    request =
        pack_envelope(std::move(message), Role::kSender, secret ? std::optional(secret->key) : std::nullopt);
    send_at = when;
    objection.reset();
  }

  void note_objection(Instant now, const proto::Handshake& reply) {
    const bool try_next = reply.objection() == proto::Handshake::UNKNOWN_KEY && has_other_secret;
    objection = {reply, objection ? objection->heed_at : try_next ? now : now + kObjectionGrace};
  }

  void heed_objection(Instant now) {
    if (!objection || now < objection->heed_at) return;
    if (auto refusal = refusal_for(objection->reply, credentials.sealed()))
      return finish(std::move(*refusal));
    if (objection->reply.objection() == proto::Handshake::UNKNOWN_KEY && secret && secret->key_id)
      refused_keys.push_back(*secret->key_id);
    start_over(now);
  }

  proto::Introduction introduction() {
    proto::Introduction own;
    own.set_name(credentials.name());
    own.set_features(credentials.features().bits());
    own.set_slow_aes(!has_aes_instructions());
    own.set_stream(stream.id);
    if (pairing() && held_key) own.set_retired_key(string_of(retirement_token(*held_key)));
    return own;
  }

  bool pairing() const { return credentials.sealed() && secret && !secret->key_id; }

  // A code that must be checked comes after the keys too: a receiver that holds one shows which to replace.
  void choose_secret() {
    std::vector<Secret> keys = held_key ? std::vector<Secret>{} : credentials.keys_for_receiver(receiver_id);
    std::erase_if(keys, [&](const Secret& key) { return std::ranges::count(refused_keys, key.key_id) > 0; });
    has_other_secret = keys.size() > 1 || (keys.size() == 1 && credentials.must_check_code(receiver_id));
    secret = keys.empty() ? credentials.code_for_receiver(receiver_id) : keys.front();
  }

  void handle_offer(Instant now, const proto::Handshake& offer) {
    const std::optional<Token> id = token_from(offer.receiver_id());
    if (!id || !token_from(offer.cookie())) return;
    receiver_id = *id;
    choose_secret();
    if (!secret) return note_objection(now, offer);
    proto::Handshake message;
    message.set_cookie(offer.cookie());
    if (secret->key_id) message.set_key_id(string_of(*secret->key_id));
    message.set_flight(
        exchange.emplace(Role::kSender, credentials.sealed(), secret->key, introduction()).begin());
    ask(now, 1, std::move(message));
  }

  void handle_flight(Instant now, const Envelope& reply) {
    if (!secret || !exchange || !reply.proves(Role::kReceiver, secret->key)) return;
    if (secret->key_id && credentials.must_check_code(receiver_id)) {
      held_key = secret->key;
      return start_over(now);
    }
    std::optional<std::string> flight = exchange->advance(reply.message.flight());
    if (!flight) return start_over(now + kHelloInterval);
    if (exchange->complete()) {
      Agreement agreement = exchange->agreement(path);
      if (pairing()) {
        credentials.remember_receiver({receiver_id, exchange->pairing_key(), agreement.peer_name}, held_key);
        // Many have seen it, and the receiver will never ask for it again.
        if (exchange->peer().random_code()) credentials.drop_code();
      }
      return finish(std::move(agreement));
    }
    proto::Handshake message;
    message.set_flight(std::move(*flight));
    ask(now, step + 1, std::move(message));
  }

  void handle_takeover(const Envelope& reply) {
    if (stream.resumes && secret && reply.proves(Role::kReceiver, secret->key))
      finish(Refusal{Refusal::Reason::kTakenOver, "another sender has taken over the receiver"});
  }

  void finish(std::variant<Agreement, Refusal> result) {
    outcome = std::move(result);
    spent = true;
    send_at = kNever;
    objection.reset();
    exchange.reset();
  }
};

ClientHandshake::ClientHandshake(Credentials& credentials, const net::Endpoint& receiver, Instant now,
                                 StreamIdentity stream)
    : state_(new State{.credentials = credentials, .path = {.remote = receiver}, .stream = stream}) {
  state_->start_over(now);
}

ClientHandshake::~ClientHandshake() = default;

void ClientHandshake::handle_datagram(Instant now, ByteView datagram) {
  State& state = *state_;
  const std::optional<Envelope> reply = state.spent ? std::nullopt : unpack_envelope(datagram);
  if (!reply || reply->message.call() != state.call || reply->message.step() != state.step) return;
  if (reply->message.objection() == proto::Handshake::TAKEN_OVER) {
    state.handle_takeover(*reply);
  } else if (reply->message.objection() != proto::Handshake::NO_OBJECTION) {
    state.note_objection(now, reply->message);
  } else if (state.step == 0) {
    state.handle_offer(now, reply->message);
  } else {
    state.handle_flight(now, *reply);
  }
}

std::optional<HandshakeDatagram> ClientHandshake::poll_datagram(Instant now) {
  State& state = *state_;
  state.heed_objection(now);
  if (now < state.send_at) return std::nullopt;
  state.send_at = now + (state.step == 0 ? kHelloInterval : kFlightInterval);
  return HandshakeDatagram{state.path, state.request};
}

Instant ClientHandshake::poll_deadline() const {
  return std::min(state_->send_at, state_->objection ? state_->objection->heed_at : kNever);
}

std::optional<std::variant<Agreement, Refusal>> ClientHandshake::poll_outcome(Instant now) {
  state_->heed_objection(now);
  return std::exchange(state_->outcome, std::nullopt);
}

}  // namespace airpane::secure
