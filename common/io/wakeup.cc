#include "common/io/wakeup.h"

#include <poll.h>
#include <sys/eventfd.h>

#include <algorithm>
#include <array>

#include "common/base/errors.h"

namespace airpane::io {

Wakeup::Wakeup() : event_(::eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
  if (!event_) throw Failure("cannot make an eventfd: {}", errno_text());
}

void Wakeup::signal() const { ::eventfd_write(event_.get(), 1); }

void Wakeup::wait(Instant deadline, int other_fd) const {
  int timeout_ms = -1;
  if (deadline != kNever) {
    const Duration left = std::clamp<Duration>(deadline - Clock::now(), 0s, 24h);
    timeout_ms = static_cast<int>(std::chrono::ceil<std::chrono::milliseconds>(left).count());
  }
  std::array<pollfd, 2> watched{{{event_.get(), POLLIN, 0}, {other_fd, POLLIN, 0}}};
  ::poll(watched.data(), watched.size(), timeout_ms);
  eventfd_t count = 0;
  if (watched[0].revents != 0) ::eventfd_read(event_.get(), &count);
}

}  // namespace airpane::io
