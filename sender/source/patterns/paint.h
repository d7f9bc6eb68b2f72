// Drawing that clips itself to the canvas.
#pragma once

#include "common/base/image.h"

namespace airpane::sender::patterns {

// `weight` runs from 0, all `from`, to 256, all `to`. It mixes the top byte too.
constexpr Pixel mix(Pixel from, Pixel to, uint32_t weight) {
  constexpr Pixel kEven = 0x00ff00ff;
  const Pixel even = (from & kEven) * (256 - weight) + (to & kEven) * weight;
  const Pixel odd = (from >> 8 & kEven) * (256 - weight) + (to >> 8 & kEven) * weight;
  return (even >> 8 & kEven) | (odd & ~kEven);
}

// `share` is held to between 0 and 1.
constexpr Pixel blend(Pixel from, Pixel to, double share) {
  return mix(from, to, static_cast<uint32_t>(std::clamp(share, 0.0, 1.0) * 256));
}

void fill(MutableImageView canvas, Rect area, Pixel colour);
void paste(MutableImageView canvas, ImageView image, int x, int y);
// With smooth corners. A `blur` of several pixels makes it a shadow.
void fill_rounded(MutableImageView canvas, Rect area, double radius, Pixel colour, double opacity = 1,
                  double blur = 1);

}  // namespace airpane::sender::patterns
