#include "sender/session/frame_feed.h"

#include <utility>

namespace airpane::sender {

void FrameFeed::start() {
  if (!std::exchange(started_, true)) source_.start(wake_);
}

const Frame* FrameFeed::take() {
  std::optional<Frame> newer = source_ready() ? source_.take() : std::nullopt;
  if (!newer && !held_back_) return nullptr;
  if (newer) frame_ = newer;
  if (std::exchange(held_back_, false)) {
    whole_ = Rect::of(frame_->pixels.size);
    frame_->damage = {&whole_, 1};
  }
  return &*frame_;
}

void FrameFeed::discard() {
  if (source_ready() && take() != nullptr) held_back_ = true;
}

}  // namespace airpane::sender
