#pragma once

#include <condition_variable>
#include <mutex>
#include <stop_token>

#include "common/base/time.h"

namespace airpane::audio {

// Sleeps. False as soon as a stop is requested.
inline bool pause_until(Instant end, const std::stop_token& stop) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any().wait_until(lock, stop, end, [] { return false; });
  return !stop.stop_requested();
}

}  // namespace airpane::audio
