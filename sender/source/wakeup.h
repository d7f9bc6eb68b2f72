#pragma once

#include <sys/eventfd.h>

#include "common/base/errors.h"
#include "common/base/file_descriptor.h"

namespace airpane::sender {

// A descriptor that another thread can make readable, to end a poll().
class Wakeup {
 public:
  Wakeup() : event_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
    if (!event_) throw Failure("cannot make an event descriptor: {}", errno_text());
  }

  int fd() const { return event_.get(); }
  void raise() const { eventfd_write(event_.get(), 1); }
  void clear() const {
    eventfd_t count = 0;
    eventfd_read(event_.get(), &count);
  }

 private:
  FileDescriptor event_;
};

}  // namespace airpane::sender
