#pragma once

#include <thread>

#include "common/base/time.h"

namespace airpane::test {

// Waits for another thread or process to make `condition` true. The limit allows for a loaded machine.
template <typename Condition>
bool eventually(Condition condition, Duration limit = 30s) {
  const Instant deadline = Clock::now() + limit;
  while (!condition()) {
    if (Clock::now() > deadline) return false;
    std::this_thread::sleep_for(5ms);
  }
  return true;
}

}  // namespace airpane::test
