// The receiver as a DNS-SD service. See docs/discovery.md.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/errors.h"
#include "common/base/time.h"
#include "common/net/endpoint.h"

namespace airpane::discovery {

// The network cannot be asked at all. The text says why, as a clause.
class Unavailable : public Failure {
 public:
  using Failure::Failure;
};

// The receiver is announced for as long as this lives.
struct Announcement {
  virtual ~Announcement() = default;
};

// Returns at once; what comes of it is logged. Null if there is nowhere to announce, as on loopback.
std::unique_ptr<Announcement> announce(const std::string& name, const net::Endpoint& bound);

struct FoundReceiver {
  std::string name;                      // has passed through printable()
  std::vector<net::Endpoint> addresses;  // never empty; the most useful first
};

struct Search {
  std::vector<FoundReceiver> matches;
  std::vector<FoundReceiver> others;
};

// Looks for the receiver called `wanted`, or for all if that is empty, and sorts them by name. Gives up
// if nothing matches by `deadline`. Throws Unavailable.
Search browse(std::string_view wanted, Instant deadline);

}  // namespace airpane::discovery
