#pragma once

#include <algorithm>
#include <utility>

#include "sender/source/frame_source.h"

namespace airpane::sender {

// Each frame repaints the next stripe, and reports only that. Like a screen, it has one buffer, which
// each capture overwrites.
class StripeSource : public FrameSource {
 public:
  static constexpr Size kSize{48, 128};
  static constexpr int kStripeRows = 16;

  void offer(Instant now) { offered_ = now; }
  void wake() const { wake_(); }
  ImageView pixels() const { return image_.view(); }

  void start(std::function<void()> wake) override { wake_ = std::move(wake); }
  bool ready() const override { return offered_.has_value(); }
  bool finished() const override { return false; }
  std::optional<Frame> take() override {
    if (!offered_) return std::nullopt;
    stripe_ = {0, frames_ * kStripeRows % kSize.height, kSize.width, kStripeRows};
    const MutableImageView stripe = image_.mutable_view().crop(stripe_);
    for (int y = 0; y < kStripeRows; ++y) std::fill_n(stripe.row(y), kSize.width, frames_ + 1);
    return Frame{frames_++, *std::exchange(offered_, std::nullopt), 16ms, image_.view(), {&stripe_, 1}};
  }

 private:
  std::function<void()> wake_;
  std::optional<Instant> offered_;
  Image image_{kSize};
  Rect stripe_;
  int frames_ = 0;
};

}  // namespace airpane::sender
