#include "sender/source/patterns/paint.h"

#include <cmath>

namespace airpane::sender::patterns {

void fill(MutableImageView canvas, Rect area, Pixel colour) {
  const Rect part = intersection(area, Rect::of(canvas.size));
  for (int y = part.y; y < part.bottom(); ++y) std::fill_n(canvas.row(y) + part.x, part.width, colour);
}

void paste(MutableImageView canvas, ImageView image, int x, int y) {
  const Rect part = intersection({x, y, image.size.width, image.size.height}, Rect::of(canvas.size));
  if (part.empty()) return;
  copy_pixels(image.crop({part.x - x, part.y - y, part.width, part.height}), canvas.crop(part));
}

void fill_rounded(MutableImageView canvas, Rect area, double radius, Pixel colour, double opacity,
                  double blur) {
  const int reach = static_cast<int>(blur / 2);
  const Rect part =
      intersection({area.x - reach, area.y - reach, area.width + 2 * reach, area.height + 2 * reach},
                   Rect::of(canvas.size));
  // How far a pixel lies outside the rectangle that joins the corners' centres.
  const auto beyond = [radius](int place, int start, int length) {
    return std::max(0.0, std::abs(place + 0.5 - start - length / 2.0) - length / 2.0 + radius);
  };
  for (int y = part.y; y < part.bottom(); ++y) {
    const double down = beyond(y, area.y, area.height);
    Pixel* row = canvas.row(y);
    for (int x = part.x; x < part.right(); ++x) {
      const double across = beyond(x, area.x, area.width);
      const double distance =
          across > 0 && down > 0 ? std::sqrt(across * across + down * down) : across + down;
      const double cover = std::clamp(0.5 + (radius - distance) / blur, 0.0, 1.0);
      row[x] = blend(row[x], colour, opacity * cover * cover * (3 - 2 * cover));
    }
  }
}

}  // namespace airpane::sender::patterns
