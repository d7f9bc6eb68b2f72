#include "common/secure/credentials.h"

#include "common/base/log.h"
#include "common/secure/pairing_text.h"

namespace airpane::secure {
namespace {

Token id_of_key(const Key& key) { return derive_token(key, "id"); }

}  // namespace

Token retirement_token(const Key& key) { return derive_token(key, "retire"); }

Credentials::Credentials(const CredentialOptions& options)
    : name_(tidy_name(options.name)),
      sealed_(!options.insecure),
      features_(options.features),
      stretching_(options.stretching),
      peers_(sealed_ ? options.state_folder : "", options.role) {
  if (!sealed_) return;
  if (!options.code.empty()) set_code(options.code);
  const std::optional<Token> stored_id = peers_.list().own_id;
  if (options.role == Role::kSender) return;

  receiver_id_ = stored_id.value_or(random_value<Token>());
  // Another receiver may be starting too: the first to write decides.
  if (!stored_id)
    peers_.update([&](PeerList& list) { list.own_id = receiver_id_ = list.own_id.value_or(receiver_id_); });
  code_is_random_ = code_.empty();
  if (code_is_random_) set_code(random_code());
  code_secret(receiver_id_);  // now, so that no client can make us stretch
}

Credentials Credentials::for_tests(Role role, bool sealed, wire::Features features) {
  return Credentials({.role = role,
                      .name = std::string(role_name(role)),
                      .code = "k7fm-2xqp-9hda",
                      .insecure = !sealed,
                      .stretching = Stretching::kCheapForTests,
                      .features = features});
}

void Credentials::set_code(std::string_view typed) {
  normalise_code(typed);
  code_ = typed;
  stretched_.reset();
  code_accepted_by_.reset();
}

Secret Credentials::code_secret(const Token& receiver) {
  if (!stretched_ || stretched_->salt != receiver) {
    stretched_ = {receiver, stretch(normalise_code(code_), receiver, stretching_)};
  }
  return {.key = stretched_->key};
}

std::optional<Secret> Credentials::secret_of_sender(const std::optional<Token>& key_id) {
  if (!sealed_) return Secret{};
  if (!key_id) return code_secret(receiver_id_);
  const std::optional<Peer> sender = peers_.find(*key_id);
  if (!sender) return std::nullopt;
  return Secret{sender->key, key_id};
}

void Credentials::remember_sender(const Key& key, const std::string& name,
                                  const std::optional<Token>& retired) {
  peers_.update([&](PeerList& list) {
    if (!list.own_id) list.own_id = receiver_id_;  // the file was deleted while we ran
    std::erase_if(list.peers, [&](const Peer& peer) { return retirement_token(peer.key) == retired; });
    list.add({id_of_key(key), key, name});
  });
}

std::vector<Secret> Credentials::keys_for_receiver(const Token& receiver) {
  std::vector<Secret> keys;
  for (const Peer& peer : peers_.list().peers) {
    if (peer.id == receiver) keys.insert(keys.begin(), {peer.key, id_of_key(peer.key)});
  }
  return keys;
}

std::optional<Secret> Credentials::code_for_receiver(const Token& receiver) {
  if (!sealed_) return Secret{};
  return code_.empty() ? std::nullopt : std::optional(code_secret(receiver));
}

void Credentials::remember_receiver(const Peer& receiver, const std::optional<Key>& replaced) {
  code_accepted_by_ = receiver.id;
  if (replaced) {
    logging::info("paired with {} again, as a code was given; a new key replaces the old", receiver.name);
  } else if (const std::optional<Peer> namesake = peers_.find(receiver.id)) {
    logging::warn(
        "{} knows the code and has the id of {}, but not its key: it is a copy of that machine, has "
        "forgotten "
        "this sender, or poses as it. Both keys are kept (see --list-peers)",
        receiver.name, namesake->name);
  }
  peers_.update([&](PeerList& list) {
    std::erase_if(list.peers, [&](const Peer& peer) { return peer.key == replaced; });
    list.add(receiver);
  });
}

void Credentials::drop_code() {
  code_.clear();
  stretched_.reset();
}

}  // namespace airpane::secure
