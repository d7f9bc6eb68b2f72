#include "common/base/image.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace airpane {

Image::Image(ImageView source) : Image(source.size) { copy_pixels(source, mutable_view()); }

void copy_pixels(ImageView from, MutableImageView to) {
  for (int y = 0; y < from.size.height; ++y) std::copy_n(from.row(y), from.size.width, to.row(y));
}

bool same_colours(ImageView a, ImageView b) {
  if (a.size != b.size) return false;
  const auto same = [](Pixel p, Pixel q) { return ((p ^ q) & kColourBits) == 0; };
  for (int y = 0; y < a.size.height; ++y) {
    if (!std::equal(a.row(y), a.row(y) + a.size.width, b.row(y), same)) return false;
  }
  return true;
}

double mean_squared_error(ImageView a, ImageView b) {
  uint64_t total = 0;
  for (int y = 0; y < a.size.height; ++y) {
    const Pixel* first = a.row(y);
    const Pixel* second = b.row(y);
    uint32_t row_total = 0;  // 7680 * 3 * 255^2 fits
    for (int x = 0; x < a.size.width; ++x) {
      const auto squared = [&](int shift) {
        const int error =
            static_cast<int>(first[x] >> shift & 255) - static_cast<int>(second[x] >> shift & 255);
        return static_cast<uint32_t>(error * error);
      };
      row_total += squared(0) + squared(8) + squared(16);
    }
    total += row_total;
  }
  return static_cast<double>(total) / (3.0 * static_cast<double>(a.size.area()));
}

double psnr_db(double mean_squared_error) {
  if (mean_squared_error == 0) return std::numeric_limits<double>::infinity();
  return 10 * std::log10(255.0 * 255.0 / mean_squared_error);
}

}  // namespace airpane
