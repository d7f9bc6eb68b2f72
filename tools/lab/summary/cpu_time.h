#pragma once

#include <ctime>

#include "common/base/time.h"

namespace airpane::lab {

inline Duration thread_cpu_time() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

// Adds this thread's CPU time, for as long as it lives, to a total.
class CpuTimer {
 public:
  explicit CpuTimer(Duration& total) : total_(total) {}
  ~CpuTimer() { total_ += thread_cpu_time() - began_; }
  CpuTimer(const CpuTimer&) = delete;
  CpuTimer& operator=(const CpuTimer&) = delete;

 private:
  Duration& total_;
  Duration began_ = thread_cpu_time();
};

}  // namespace airpane::lab
