// Pictures as planes of samples, for the codecs that are not airpane's.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "common/base/image.h"

namespace airpane::lab {

struct SamplePlane {
  SamplePlane() = default;
  explicit SamplePlane(Size of) : size(of), samples(of.area()) {}

  int16_t& at(int x, int y) { return samples[y * size.width + x]; }
  int at(int x, int y) const { return samples[y * size.width + x]; }
  // Beyond the edge, the edge repeats.
  int nearest(int x, int y) const {
    return at(std::clamp(x, 0, size.width - 1), std::clamp(y, 0, size.height - 1));
  }
  bool operator==(const SamplePlane&) const = default;

  Size size;
  std::vector<int16_t> samples;
};

// JPEG 2000's reversible colour transform: luma, then B - G and R - G, each plus 256. All fit 9 bits.
using ColourPlanes = std::array<SamplePlane, 3>;
inline constexpr int kColourPlaneBits = 9;
ColourPlanes to_colour_planes(ImageView picture);
void from_colour_planes(const ColourPlanes& planes, MutableImageView picture);

SamplePlane luma_of(ImageView picture);
Image grey_image(const SamplePlane& luma);

constexpr int red_of(Pixel pixel) { return static_cast<int>(pixel >> 16 & 255); }
constexpr int green_of(Pixel pixel) { return static_cast<int>(pixel >> 8 & 255); }
constexpr int blue_of(Pixel pixel) { return static_cast<int>(pixel & 255); }
constexpr Pixel clipped_pixel(int red, int green, int blue) {
  return static_cast<Pixel>(std::clamp(red, 0, 255) << 16 | std::clamp(green, 0, 255) << 8 |
                            std::clamp(blue, 0, 255));
}

}  // namespace airpane::lab
