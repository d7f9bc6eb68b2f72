// Pictures in bgr0: bytes B, G, R, then one that readers ignore and our writers set to 0.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "common/base/geometry.h"

namespace airpane {

using Pixel = uint32_t;  // 0x00RRGGBB
inline constexpr Pixel kColourBits = 0x00ffffff;

// Borrowed pixels. Nothing past the last pixel of a row may be touched.
template <typename PixelType>
struct BasicImageView {
  PixelType* pixels = nullptr;
  Size size;
  ptrdiff_t stride = 0;  // in pixels

  PixelType* row(int y) const { return pixels + y * stride; }
  BasicImageView crop(Rect area) const { return {row(area.y) + area.x, area.size(), stride}; }
  operator BasicImageView<const Pixel>() const { return {pixels, size, stride}; }
};
using ImageView = BasicImageView<const Pixel>;
using MutableImageView = BasicImageView<Pixel>;

// Owned pixels with packed rows, black at first.
class Image {
 public:
  Image() = default;
  explicit Image(Size size) : size_(size), pixels_(size.area()) {}
  explicit Image(ImageView source);

  Size size() const { return size_; }
  ImageView view() const { return {pixels_.data(), size_, size_.width}; }
  MutableImageView mutable_view() { return {pixels_.data(), size_, size_.width}; }

 private:
  Size size_;
  std::vector<Pixel> pixels_;
};

// The two views must have the same size.
void copy_pixels(ImageView from, MutableImageView to);
bool same_colours(ImageView a, ImageView b);
// Over R, G and B. The two views must have the same size.
double mean_squared_error(ImageView a, ImageView b);
// Infinite when the error is zero.
double psnr_db(double mean_squared_error);

}  // namespace airpane
