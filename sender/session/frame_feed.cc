#include "sender/session/frame_feed.h"

#include <utility>

namespace airpane::sender {

void FrameFeed::request_start() {
  if (phase_ == Phase::kWaiting) phase_ = Phase::kStartRequested;
}

void FrameFeed::handle_captured(const std::optional<Frame>& frame) {
  frame_requested_ = capturing_ = false;
  if (!frame) return;
  newest_ = *frame;
  ++captures_;
}

const Frame* FrameReader::begin_picture() {
  const int64_t news = feed_.captures_ - std::exchange(seen_, feed_.captures_);
  if (!std::exchange(borrowing_, true)) ++feed_.borrowers_;
  if (news == 0) return nullptr;
  frame_ = feed_.newest_;
  // The source's list lasts only until the next capture, which another reader may ask for at any time.
  damage_.assign(frame_.damage.begin(), frame_.damage.end());
  if (news > 1) damage_.assign(1, Rect::of(frame_.pixels.size));
  frame_.damage = damage_;
  return &frame_;
}

void FrameReader::end_picture() {
  if (std::exchange(borrowing_, false)) --feed_.borrowers_;
}

}  // namespace airpane::sender
