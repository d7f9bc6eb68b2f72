// Takes a source's frames on a thread of its own. A grab waits for the display server, which any of its
// clients can hold up, and keep-alives and audio must go on meanwhile.
#pragma once

#include <atomic>
#include <condition_variable>
#include <exception>
#include <functional>
#include <mutex>
#include <optional>
#include <thread>

#include "sender/source/frame_source.h"

namespace airpane::sender {

class CaptureThread {
 public:
  // `wake` is called, on that thread, when a capture is done.
  CaptureThread(FrameSource& source, std::function<void()> wake);
  // Waits for a capture that is under way.
  ~CaptureThread();

  // The last capture must have been collected.
  void begin() { enter(Phase::kCapturing); }
  bool done() const { return phase_ == Phase::kDone; }
  // Once done: what FrameSource::take() returned or threw.
  std::optional<Frame> collect();

 private:
  enum class Phase { kIdle, kCapturing, kDone, kStopping };

  void enter(Phase phase);
  void serve();

  FrameSource& source_;
  std::function<void()> wake_;
  std::atomic<Phase> phase_ = Phase::kIdle;
  std::optional<Frame> frame_;
  std::exception_ptr error_;
  std::mutex mutex_;
  std::condition_variable entered_;
  std::jthread thread_;
};

}  // namespace airpane::sender
