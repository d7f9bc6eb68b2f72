#include "receiver/inviter.h"

#include "common/base/log.h"

namespace airpane::receiver {

Inviter::Inviter(const net::Endpoint& bound, Outputs& outputs) : bound_(bound), outputs_(outputs) {}

void Inviter::invite(const secure::Credentials& credentials) {
  const std::scoped_lock lock(mutex_);
  addresses_ = list_addresses();
  const Invitation invitation{credentials.name(), addresses_, credentials.code()};
  logging::info("{} is listening on {}", invitation.name, net::to_string(bound_));
  if (!addresses_.empty()) {
    logging::info("to show a screen here, run: airpane-send {}{}{}", addresses_.front(),
                  invitation.code.empty() ? " --insecure" : " --code ", invitation.code);
  }
  outputs_.show_waiting(invitation);
}

std::vector<std::string> Inviter::list_addresses() const {
  std::vector<std::string> addresses;
  for (const net::Endpoint& address : net::local_addresses(bound_))
    addresses.push_back(net::to_string(address));
  return addresses;
}

void Inviter::follow_addresses() {
  const std::scoped_lock lock(mutex_);
  const std::vector<std::string> before = std::exchange(addresses_, list_addresses());
  if (addresses_ == before) return;
  outputs_.show_addresses(addresses_);
  if (!addresses_.empty() && (before.empty() || before.front() != addresses_.front())) {
    logging::info("this receiver is now at {}", addresses_.front());
  }
}

}  // namespace airpane::receiver
