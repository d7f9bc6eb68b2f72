// Moving pictures for the frame coder's tests.
#pragma once

#include "common/base/image.h"

namespace airpane::test {

class Scenes {
 public:
  explicit Scenes(Size size);

  // A page of text, scrolled down by `offset` pixels.
  Image page(int offset) const;
  // A smooth landscape, panned by that many quarter pixels, under grain that differs for each `frame`.
  Image film(int across, int down, int frame) const;
  // A scrolling pane, a film and a dragged window, each of which pauses now and then.
  Image desktop(int frame) const;

 private:
  Size size_;
  Image page_;
  Image window_;
};

}  // namespace airpane::test
