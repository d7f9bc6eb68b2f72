#pragma once

#include "common/base/file_descriptor.h"
#include "common/base/time.h"

namespace airpane::io {

// Lets any thread wake one that sleeps on a file descriptor. A signal that comes early is kept.
class Wakeup {
 public:
  Wakeup();

  void signal() const;
  // Sleeps until signal(), until `deadline`, or until `other_fd` (if not negative) can be read.
  void wait(Instant deadline = kNever, int other_fd = -1) const;

 private:
  FileDescriptor event_;
};

}  // namespace airpane::io
