// Takes a source's frames on a thread of its own. A grab waits for the display server, which any of its
// clients can hold up, and keep-alives and audio must go on meanwhile.
//
// While an invitation stands, the source's own thread captures as soon as it has a frame. That spares two
// wake-ups, which are a sixth of a keystroke's delay.
#pragma once

#include <atomic>
#include <condition_variable>
#include <exception>
#include <functional>
#include <memory>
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

  // What to start the source with, if invitations are to work. It may outlive this.
  std::function<void()> source_wake() const;

  // For these two, the last capture must have been collected.
  void begin() { enter(Phase::kCapturing); }
  void invite() { phase_ = Phase::kInvited; }
  // After invite(). False if it is too late: a capture has begun.
  bool withdraw() { return advance(Phase::kInvited, Phase::kIdle); }
  bool done() const { return phase_ == Phase::kDone; }
  // Once done: what FrameSource::take() returned or threw.
  std::optional<Frame> collect();

 private:
  enum class Phase { kIdle, kCapturing, kInvited, kAccepted, kDone, kStopping };
  struct Doorbell {
    std::mutex mutex;
    CaptureThread* owner = nullptr;
  };

  void enter(Phase phase);
  bool advance(Phase from, Phase to) { return phase_.compare_exchange_strong(from, to); }
  void capture();
  void accept_invitation();
  void serve();

  FrameSource& source_;
  std::function<void()> wake_;
  std::atomic<Phase> phase_ = Phase::kIdle;
  std::optional<Frame> frame_;
  std::exception_ptr error_;
  std::mutex mutex_;
  std::condition_variable entered_;
  std::shared_ptr<Doorbell> doorbell_ = std::make_shared<Doorbell>();
  std::jthread thread_;
};

}  // namespace airpane::sender
