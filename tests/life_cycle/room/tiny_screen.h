#pragma once

#include <algorithm>
#include <functional>
#include <utility>

#include "common/base/random.h"
#include "sender/source/frame_source.h"

namespace airpane::test {

inline constexpr Size kTinySize{32, 16};

// A screen of two macroblocks, which changes only when it is told to.
class TinyScreen : public sender::FrameSource {
 public:
  TinyScreen(uint64_t seed, const Instant& now) : random_(seed), now_(now) {
    paint(0);
    paint(1);
  }

  void change() { paint(random_.between(0, 1)); }
  ImageView pixels() const { return drawn_.view(); }

  void start(std::function<void()> /*wake*/) override {}
  bool ready() const override { return changed_; }
  bool finished() const override { return false; }
  std::optional<sender::Frame> take() override {
    if (before_grab) before_grab();
    if (!std::exchange(changed_, false)) return std::nullopt;
    copy_pixels(drawn_.view(), grabbed_.mutable_view());
    return sender::Frame{frames_++, now_, 16ms, grabbed_.view(), {&whole_, 1}};
  }

  std::function<void()> before_grab;

 private:
  void paint(int mb) {
    const auto colour = static_cast<Pixel>(random_.next() & 0xffffff);
    const MutableImageView block = drawn_.mutable_view().crop({16 * mb, 0, 16, 16});
    for (int y = 0; y < 16; ++y) std::fill_n(block.row(y), 16, colour);
    block.row(random_.between(0, 15))[random_.between(0, 15)] ^= 0x808080;
    changed_ = true;
  }

  Random random_;
  const Instant& now_;
  Image drawn_{kTinySize};
  Image grabbed_{kTinySize};
  Rect whole_ = Rect::of(kTinySize);
  bool changed_ = false;
  int64_t frames_ = 0;
};

}  // namespace airpane::test
