#include "common/base/wakeup.h"

#include <poll.h>
#include <sys/eventfd.h>

#include <algorithm>
#include <array>

#include "common/base/errors.h"

namespace airpane {

bool wait_for_input(std::initializer_list<int> fds, Instant deadline) {
  std::array<pollfd, 4> waits{};
  nfds_t count = 0;
  for (const int fd : fds) waits.at(count++) = {.fd = fd, .events = POLLIN};
  const Duration wait = std::max(deadline - Clock::now(), Duration::zero());
  const timespec limit{.tv_sec = static_cast<time_t>(wait / 1s),
                       .tv_nsec = static_cast<long>(wait % 1s / 1ns)};
  return ppoll(waits.data(), count, deadline == kNever ? nullptr : &limit, nullptr) >= 0;
}

Wakeup::Wakeup() : event_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
  if (!event_) throw Failure("cannot make an event descriptor: {}", errno_text());
}

void Wakeup::raise() const { eventfd_write(fd(), 1); }

void Wakeup::clear() const {
  eventfd_t count = 0;
  eventfd_read(fd(), &count);
}

void Wakeup::wait(Instant deadline, int other_fd) const {
  wait_for_input({fd(), other_fd}, deadline);
  clear();
}

}  // namespace airpane
