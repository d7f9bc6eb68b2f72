#include "tools/lab/systems/shared/sample_plane.h"

#include <utility>

namespace airpane::lab {
namespace {

constexpr int kChromaZero = 256;

}  // namespace

ColourPlanes to_colour_planes(ImageView picture) {
  ColourPlanes planes;
  planes.fill(SamplePlane(picture.size));
  for (int y = 0; y < picture.size.height; ++y) {
    for (int x = 0; x < picture.size.width; ++x) {
      const Pixel pixel = picture.row(y)[x];
      planes[0].at(x, y) = static_cast<int16_t>((red_of(pixel) + 2 * green_of(pixel) + blue_of(pixel)) >> 2);
      planes[1].at(x, y) = static_cast<int16_t>(blue_of(pixel) - green_of(pixel) + kChromaZero);
      planes[2].at(x, y) = static_cast<int16_t>(red_of(pixel) - green_of(pixel) + kChromaZero);
    }
  }
  return planes;
}

void from_colour_planes(const ColourPlanes& planes, MutableImageView picture) {
  for (int y = 0; y < picture.size.height; ++y) {
    for (int x = 0; x < picture.size.width; ++x) {
      const int u = planes[1].at(x, y) - kChromaZero;
      const int v = planes[2].at(x, y) - kChromaZero;
      const int green = planes[0].at(x, y) - ((u + v) >> 2);
      picture.row(y)[x] = clipped_pixel(v + green, green, u + green);
    }
  }
}

SamplePlane luma_of(ImageView picture) { return std::move(to_colour_planes(picture)[0]); }

Image grey_image(const SamplePlane& luma) {
  Image image(luma.size);
  std::ranges::transform(luma.samples, image.mutable_view().pixels,
                         [](int level) { return clipped_pixel(level, level, level); });
  return image;
}

}  // namespace airpane::lab
