#include "receiver/display/picture_exchange.h"

#include <utility>

namespace airpane::receiver {
namespace {

void copy_areas(ImageView from, MutableImageView to, std::span<const Rect> areas) {
  for (const Rect area : areas) copy_pixels(from.crop(area), to.crop(area));
}

}  // namespace

void PictureExchange::put(const DecodedPicture& picture) {
  const std::scoped_lock lock(mutex_);
  const Rect all = Rect::of(picture.pixels.size);
  std::span<const Rect> changed = picture.changed;
  if (std::exchange(size_, all.size()) != all.size()) {
    changed = {&all, 1};
    next_.changed.clear();
    spilled_.clear();
  }
  if (canvas_taken_ || canvas_.size != size_ || !spilled_.empty()) {
    spill(picture.pixels, changed);
  } else {
    copy_areas(picture.pixels, canvas_, changed);
  }
  next_.changed.add(changed);
  next_.pictures.push_back(picture.info);
  withdrawn_ = false;
}

void PictureExchange::spill(ImageView pixels, std::span<const Rect> changed) {
  if (spare_.size() != size_) spare_ = Image(size_);
  const bool grew = spilled_.add(changed);
  copy_areas(pixels, spare_.mutable_view(), grew ? spilled_.rects() : changed);
}

void PictureExchange::withdraw() {
  const std::scoped_lock lock(mutex_);
  withdrawn_ = true;
}

void PictureExchange::take(Update& update, const MakeCanvas& make_canvas) {
  std::unique_lock lock(mutex_);
  canvas_taken_ = true;
  while (canvas_.size != size_) {
    const Size size = size_;
    lock.unlock();  // this talks to the display
    const MutableImageView made = make_canvas(size);
    lock.lock();
    canvas_ = made;
  }
  copy_areas(spare_.view(), canvas_, spilled_.rects());
  spilled_.clear();
  std::swap(update, next_);
  next_.pictures.clear();
  next_.changed.clear();
  update.canvas = withdrawn_ ? ImageView{} : ImageView(canvas_);
  if (withdrawn_) update.changed.clear();
}

void PictureExchange::release() {
  const std::scoped_lock lock(mutex_);
  canvas_taken_ = false;
}

}  // namespace airpane::receiver
