// Pairing as the two programs offer it: flags, commands and the prompt.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "common/base/command_line.h"
#include "common/secure/credentials.h"

namespace airpane::secure {

class PairingFlags {
 public:
  explicit PairingFlags(Role role) : options_{.role = role} {}

  // Declares --code, --insecure, --name, --list-peers and --forget.
  void declare(Command command);
  // Carries out --forget and --list-peers. True if either was given: the program is then done.
  bool run_peer_commands() const;
  bool insecure() const { return options_.insecure; }
  // Warns of --insecure and of a weak code.
  Credentials make_credentials() const;

 private:
  CredentialOptions options_;
  bool list_peers_ = false;
  std::vector<std::string> forget_;
};

// Asks on the terminal for the code that `receiver` shows, and waits. False if there is no terminal,
// or if the input ends or a signal comes first.
bool prompt_for_code(Credentials& credentials, std::string_view receiver);

}  // namespace airpane::secure
