#pragma once

#include <mutex>

#include "common/net/local_addresses.h"
#include "common/secure/credentials.h"
#include "receiver/output/outputs.h"

namespace airpane::receiver {

// Tells people how to reach this receiver, in the log and on the waiting screen, and keeps that true as
// addresses come and go.
class Inviter {
 public:
  Inviter(const net::Endpoint& bound, Outputs& outputs);

  // Whenever there is no sender.
  void invite(const secure::Credentials& credentials);

 private:
  std::vector<std::string> list_addresses() const;
  void follow_addresses();

  const net::Endpoint bound_;
  Outputs& outputs_;
  std::mutex mutex_;  // guards `addresses_`, and keeps their showing in order
  std::vector<std::string> addresses_ = list_addresses();
  net::AddressWatcher watcher_{[this] { follow_addresses(); }};
};

}  // namespace airpane::receiver
