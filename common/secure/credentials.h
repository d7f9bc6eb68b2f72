// One end's name, features and secrets. A program builds them with pairing_flags.h; a test fills in the
// options.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/secure/peer_store.h"
#include "common/wire/features.h"

namespace airpane::secure {

struct CredentialOptions {
  Role role = Role::kSender;
  std::string name;
  std::string code;  // empty: a receiver draws one, and a sender relies on being remembered
  bool insecure = false;
  std::filesystem::path state_folder;  // empty: peers are remembered in memory only
  Stretching stretching = Stretching::kFull;
  wire::Features features = wire::Features::all();  // what this end offers
};

// What two ends prove to each other that they know.
struct Secret {
  Key key{};
  std::optional<Token> key_id;  // of a remembered key; nothing for the code
};

// Names a key that is being replaced, without giving it away.
Token retirement_token(const Key& key);

// Outlives every ClientHandshake and ServerHandshake that uses it, and belongs to their thread.
class Credentials {
 public:
  explicit Credentials(const CredentialOptions& options);

  // In memory, quick to make, and all with the same code.
  static Credentials for_tests(Role role, bool sealed = true,
                               wire::Features features = wire::Features::all());

  const std::string& name() const { return name_; }
  bool sealed() const { return sealed_; }
  wire::Features features() const { return features_; }
  void withhold(wire::Feature feature) { features_ = features_.without(feature); }
  // As a receiver shows it. Empty without sealing.
  const std::string& code() const { return code_; }
  // Throws UsageError if `typed` cannot be a code.
  void set_code(std::string_view typed);

  // The rest is for the handshake. First, a receiver's part.
  const Token& receiver_id() const { return receiver_id_; }
  bool code_is_random() const { return code_is_random_; }
  std::optional<Secret> secret_of_sender(const std::optional<Token>& key_id);
  // `retired` is the retirement token of the key that this one replaces, if any.
  void remember_sender(const Key& key, const std::string& name, const std::optional<Token>& retired);

  // A sender's part. The keys come newest first.
  std::vector<Secret> keys_for_receiver(const Token& receiver);
  std::optional<Secret> code_for_receiver(const Token& receiver);
  // A code that was given is checked once, even if a key would do.
  bool must_check_code(const Token& receiver) const {
    return !code_.empty() && code_accepted_by_ != receiver;
  }
  // `replaced` is the key that this very receiver held. Other keys for its id stay.
  void remember_receiver(const Peer& receiver, const std::optional<Key>& replaced);
  void drop_code();

 private:
  struct StretchedCode {
    Token salt;
    Key key;
  };

  Secret code_secret(const Token& receiver);

  std::string name_;
  bool sealed_;
  wire::Features features_;
  Stretching stretching_;
  PeerStore peers_;
  Token receiver_id_{};
  std::string code_;
  bool code_is_random_ = false;
  std::optional<StretchedCode> stretched_;
  std::optional<Token> code_accepted_by_;
};

}  // namespace airpane::secure
