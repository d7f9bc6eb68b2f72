#pragma once

#include <initializer_list>

#include "common/base/file_descriptor.h"
#include "common/base/time.h"

namespace airpane {

// Sleeps until one of a few descriptors is readable, or `deadline` passes. It ignores negative ones.
// False if a signal, such as Ctrl-C, ended the wait.
bool wait_for_input(std::initializer_list<int> fds, Instant deadline);

// A descriptor that any thread can make readable, to end another's sleep. It stays so until cleared.
class Wakeup {
 public:
  Wakeup();

  int fd() const { return event_.get(); }
  void raise() const;
  void clear() const;
  // Sleeps until raise(), until `deadline`, or until `other_fd` can be read. Then it clears.
  void wait(Instant deadline = kNever, int other_fd = -1) const;

 private:
  FileDescriptor event_;
};

}  // namespace airpane
