// What announcing and browsing share: Avahi's loop, and the connection to its daemon.
#pragma once

#include <avahi-client/client.h>
#include <avahi-common/simple-watch.h>

#include <memory>
#include <string>

#include "common/base/time.h"

namespace airpane::discovery {

inline constexpr const char* kServiceType = "_airpane._udp";

template <auto Free>
struct FreeWith {
  void operator()(auto* object) const { Free(object); }
};
template <typename Object, auto Free>
using Owned = std::unique_ptr<Object, FreeWith<Free>>;

using Poll = Owned<AvahiSimplePoll, avahi_simple_poll_free>;
using Client = Owned<AvahiClient, avahi_client_free>;

// These throw Unavailable.
Poll make_poll();
Client make_client(const Poll& poll, AvahiClientFlags flags, AvahiClientCallback on_state = nullptr,
                   void* owner = nullptr);
// Sleeps until an event or `deadline`, and runs the callbacks that are due.
void take_turn(const Poll& poll, Instant deadline);

// One of Avahi's error codes, as a clause.
std::string explain(int error);

}  // namespace airpane::discovery
