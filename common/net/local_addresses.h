#pragma once

#include <functional>
#include <thread>
#include <vector>

#include "common/base/file_descriptor.h"
#include "common/base/wakeup.h"
#include "common/net/endpoint.h"

namespace airpane::net {

// The addresses at which a socket bound to `bound` can be called, the most useful first: those of the
// interface with the default route, IPv4 before IPv6. Bridges for containers come late, and link-local
// addresses last. Loopback is listed only when there is nothing else.
std::vector<Endpoint> local_addresses(const Endpoint& bound);

// Calls `on_change`, on a thread of its own, whenever local_addresses() may have changed.
class AddressWatcher {
 public:
  explicit AddressWatcher(std::function<void()> on_change);

 private:
  FileDescriptor netlink_;
  Wakeup stop_;
  std::jthread thread_;
};

}  // namespace airpane::net
