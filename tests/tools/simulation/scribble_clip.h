#pragma once

#include "common/base/random.h"
#include "sender/source/clip.h"

namespace airpane::lab {

// Each frame fills one small rectangle with noise, at any place, and reports exactly that as its damage.
// So, unlike in the patterns, no later frame makes up for damage that was mislaid.
class ScribbleClip : public sender::Clip {
 public:
  ScribbleClip(int frames, uint64_t seed) : frames_(frames), random_(seed) {}

  std::optional<sender::ClipFrame> next() override {
    if (given_ == frames_) return std::nullopt;
    const Rect whole = Rect::of(kSize);
    const Rect area = intersection({random_.between(0, kSize.width - 1), random_.between(0, kSize.height - 1),
                                    random_.between(1, 24), random_.between(1, 24)},
                                   whole);
    const MutableImageView pixels = image_.mutable_view().crop(area);
    for (int y = 0; y < area.height; ++y) {
      for (int x = 0; x < area.width; ++x)
        pixels.row(y)[x] = static_cast<Pixel>(random_.next()) & kColourBits;
    }
    const Rect damage = given_ == 0 ? whole : area;
    return sender::ClipFrame{image_.view(), kPeriod * given_++, kPeriod, damage};
  }

 private:
  static constexpr Size kSize{321, 185};
  static constexpr Duration kPeriod = 20ms;

  int frames_;
  Random random_;
  int given_ = 0;
  Image image_{kSize};
};

}  // namespace airpane::lab
