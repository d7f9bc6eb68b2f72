#include "sender/shell/capture_thread.h"

#include <utility>

namespace airpane::sender {

CaptureThread::CaptureThread(FrameSource& source, std::function<void()> wake)
    : source_(source), wake_(std::move(wake)), thread_([this] { serve(); }) {
  doorbell_->owner = this;
}

CaptureThread::~CaptureThread() {
  {
    const std::scoped_lock lock(doorbell_->mutex);
    doorbell_->owner = nullptr;
  }
  enter(Phase::kStopping);
}

std::function<void()> CaptureThread::source_wake() const {
  return [doorbell = doorbell_] {
    const std::scoped_lock lock(doorbell->mutex);
    if (doorbell->owner == nullptr) return;
    doorbell->owner->accept_invitation();
    doorbell->owner->wake_();
  };
}

void CaptureThread::accept_invitation() {
  if (!source_.ready() || !advance(Phase::kInvited, Phase::kAccepted)) return;
  capture();
  phase_ = Phase::kDone;
}

void CaptureThread::capture() {
  try {
    frame_ = source_.take();
  } catch (...) {
    error_ = std::current_exception();
  }
}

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
    capture();
    if (advance(Phase::kCapturing, Phase::kDone)) wake_();
  }
}

}  // namespace airpane::sender
