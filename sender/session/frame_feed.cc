#include "sender/session/frame_feed.h"

#include <algorithm>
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
  newest_copy_.reset();
  if (readers_ <= 1) return copies_.clear();
  newest_copy_ = copy_of(frame->pixels);
  newest_.pixels = newest_copy_->view();
}

std::shared_ptr<Image> FrameFeed::copy_of(ImageView pixels) {
  auto spare = std::ranges::find_if(copies_, [](const auto& copy) { return copy.use_count() == 1; });
  if (spare == copies_.end()) spare = copies_.insert(spare, std::make_shared<Image>());
  Image& image = **spare;
  if (image.size() != pixels.size) image = Image(pixels.size);
  copy_pixels(pixels, image.mutable_view());
  return *spare;
}

FrameReader::~FrameReader() {
  end_picture();
  --feed_.readers_;
}

const Frame* FrameReader::begin_picture() {
  const int64_t news = feed_.captures_ - std::exchange(seen_, feed_.captures_);
  copy_ = feed_.newest_copy_;
  if (!copy_ && !std::exchange(borrowing_, true)) ++feed_.borrowers_;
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
