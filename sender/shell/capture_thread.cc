#include "sender/shell/capture_thread.h"

#include <utility>

namespace airpane::sender {

CaptureThread::CaptureThread(FrameSource& source, std::function<void()> wake)
    : source_(source), wake_(std::move(wake)), thread_([this] { serve(); }) {}

CaptureThread::~CaptureThread() { enter(Phase::kStopping); }

void CaptureThread::enter(Phase phase) {
  {
    const std::scoped_lock lock(mutex_);
    phase_ = phase;
  }
  entered_.notify_one();
}

std::optional<Frame> CaptureThread::collect() {
  phase_ = Phase::kIdle;
  if (error_) std::rethrow_exception(std::exchange(error_, nullptr));
  return frame_;
}

void CaptureThread::serve() {
  while (true) {
    {
      std::unique_lock lock(mutex_);
      entered_.wait(lock, [this] { return phase_ == Phase::kCapturing || phase_ == Phase::kStopping; });
      if (phase_ == Phase::kStopping) return;
    }
    try {
      frame_ = source_.take();
    } catch (...) {
      error_ = std::current_exception();
    }
    if (Phase expected = Phase::kCapturing; phase_.compare_exchange_strong(expected, Phase::kDone)) wake_();
  }
}

}  // namespace airpane::sender
