#pragma once

#include <functional>
#include <optional>

#include "sender/source/frame_source.h"

namespace airpane::sender {

// The source as sessions see it. It keeps the last frame, which a new session or a link that is back
// gets first, even when the screen is still.
class FrameFeed {
 public:
  FrameFeed(FrameSource& source, std::function<void()> wake) : source_(source), wake_(std::move(wake)) {}

  // Only the first call counts.
  void start();
  bool ready() const { return held_back_ || source_ready(); }
  bool source_ready() const { return started_ && source_.ready(); }
  bool source_finished() const { return started_ && source_.finished(); }

  // The frame stays valid until the next take() or discard().
  const Frame* take();
  // Lets the source run on while nothing can be sent.
  void discard();
  void offer_again() { held_back_ = frame_.has_value(); }

 private:
  FrameSource& source_;
  std::function<void()> wake_;
  bool started_ = false;
  std::optional<Frame> frame_;
  bool held_back_ = false;  // frame_ is still owed, and its damage is unknown
  Rect whole_;
};

}  // namespace airpane::sender
