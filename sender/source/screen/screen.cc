#include "sender/source/screen/screen.h"

#include <poll.h>

#include <array>

namespace airpane::sender {

bool wait_for_input(std::initializer_list<int> fds, Instant deadline) {
  std::array<pollfd, 4> waits{};
  nfds_t count = 0;
  for (const int fd : fds) waits.at(count++) = {.fd = fd, .events = POLLIN};
  const Duration wait = std::max(deadline - Clock::now(), Duration::zero());
  const timespec limit{.tv_sec = static_cast<time_t>(wait / 1s),
                       .tv_nsec = static_cast<long>(wait % 1s / 1ns)};
  return ppoll(waits.data(), count, deadline == kNever ? nullptr : &limit, nullptr) >= 0;
}

}  // namespace airpane::sender
