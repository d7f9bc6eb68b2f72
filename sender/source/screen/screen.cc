#include "sender/source/screen/screen.h"

#include <poll.h>

namespace airpane::sender {

void wait_for_input(int fd, const Wakeup& wakeup, Instant deadline) {
  pollfd waits[] = {{.fd = fd, .events = POLLIN}, {.fd = wakeup.fd(), .events = POLLIN}};
  const Duration wait = std::max(deadline - Clock::now(), Duration::zero());
  const timespec limit{.tv_sec = static_cast<time_t>(wait / 1s),
                       .tv_nsec = static_cast<long>(wait % 1s / 1ns)};
  ppoll(waits, std::size(waits), deadline == kNever ? nullptr : &limit, nullptr);
}

}  // namespace airpane::sender
