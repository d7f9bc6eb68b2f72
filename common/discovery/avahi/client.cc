#include "common/discovery/avahi/client.h"

#include <avahi-common/error.h>

#include <algorithm>

#include "common/base/errors.h"
#include "common/discovery/service.h"

namespace airpane::discovery {

Poll make_poll() {
  Poll poll(avahi_simple_poll_new());
  if (!poll) throw Unavailable("Avahi's loop cannot be made: {}", errno_text());
  return poll;
}

Client make_client(const Poll& poll, AvahiClientFlags flags, AvahiClientCallback on_state, void* owner) {
  int error = AVAHI_OK;
  Client client(avahi_client_new(avahi_simple_poll_get(poll.get()), flags, on_state, owner, &error));
  if (!client) throw Unavailable("{}", explain(error));
  return client;
}

void take_turn(const Poll& poll, Instant deadline) {
  int timeout_ms = -1;
  if (deadline != kNever) {
    const Duration left = std::clamp<Duration>(deadline - Clock::now(), 0s, 3600s);
    timeout_ms = static_cast<int>(std::chrono::ceil<std::chrono::milliseconds>(left).count());
  }
  if (avahi_simple_poll_iterate(poll.get(), timeout_ms) < 0) {
    throw Unavailable("Avahi's loop failed: {}", errno_text());
  }
}

std::string explain(int error) {
  if (error == AVAHI_ERR_NO_DAEMON) return "avahi-daemon is not running";
  if (error == AVAHI_ERR_DISCONNECTED) return "avahi-daemon has stopped";
  if (error == AVAHI_ERR_NOT_PERMITTED) return "avahi-daemon.conf does not permit it";
  return fmt::format("avahi-daemon cannot be used ({})", avahi_strerror(error));
}

}  // namespace airpane::discovery
