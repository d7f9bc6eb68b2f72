#include "sender/source/screen/pointer_overlay.h"

namespace airpane::sender {
namespace {

Pixel lay_over(Pixel premultiplied, Pixel under) {
  const Pixel transparency = 255 - (premultiplied >> 24);
  Pixel result = 0;
  for (const int shift : {0, 8, 16}) {
    const Pixel level = (premultiplied >> shift & 255) + ((under >> shift & 255) * transparency + 127) / 255;
    result |= std::min<Pixel>(level, 255) << shift;
  }
  return result;
}

}  // namespace

Rect Pointer::area() const {
  return shape ? shifted(Rect::of(shape->image.size()), x - shape->hot_x, y - shape->hot_y) : Rect{};
}

void PointerOverlay::lift(MutableImageView picture) {
  if (!area_.empty()) copy_pixels(covered_view(), picture.crop(area_));
}

void PointerOverlay::draw(MutableImageView picture, const Pointer& pointer, DamageList& damage) {
  const Rect whole = pointer.area();
  const Rect visible = intersection(whole, Rect::of(picture.size));
  if (pointer != drawn_) {
    damage.add(area_);
    damage.add(visible);
  }
  drawn_ = pointer;
  area_ = visible;
  if (visible.empty()) return;
  const MutableImageView under = picture.crop(visible);
  const ImageView shape = pointer.shape->image.view().crop(shifted(visible, -whole.x, -whole.y));
  covered_.resize(visible.size().area());
  copy_pixels(under, covered_view());
  for (int y = 0; y < visible.height; ++y) {
    for (int x = 0; x < visible.width; ++x) under.row(y)[x] = lay_over(shape.row(y)[x], under.row(y)[x]);
  }
}

}  // namespace airpane::sender
