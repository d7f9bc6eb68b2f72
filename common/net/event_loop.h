// Drives code that has no I/O of its own: one `turn` function, called whenever there may be work.
// Only wake() may be called from another thread.
#pragma once

#include <functional>
#include <memory>

#include "common/base/time.h"

namespace airpane::net {

class EventLoop {
 public:
  // Does the work that is due, and returns when to be called next: kNever for no deadline, or a past
  // instant for at once.
  using Turn = std::function<Instant(Instant now)>;

  // While a loop exists, SIGINT and SIGTERM do not end the program: see interrupted().
  EventLoop();
  ~EventLoop();

  // Turns come for as long as the descriptor is readable, so a turn need not read everything.
  void watch(int descriptor);
  void unwatch(int descriptor);
  // One turn, once the descriptor is writable.
  void await_writable(int descriptor);

  // Takes a first turn at once, and returns after stop(). What `turn` throws comes out of here.
  void run(Turn turn);
  void stop();

  // A turn will start after this call. Calls may share one.
  void wake();
  // Whether SIGINT or SIGTERM came. Each causes a turn, which decides when to stop.
  bool interrupted() const { return interruptions() > 0; }
  int interruptions() const;

 private:
  class Driver;
  std::unique_ptr<Driver> driver_;
};

}  // namespace airpane::net
