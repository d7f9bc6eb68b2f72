#include "sender/source/wayland/frame_store.h"

#include <cstring>

#include "common/base/errors.h"

namespace airpane::sender::wayland {
namespace {

// The ends of a row's change are found to within this many pixels: four cache lines.
constexpr int kComparedRun = 64;
// Changes are gathered over this many rows, a macroblock's, before they join the list.
constexpr int kBandRows = 16;

}  // namespace

void FrameStore::put_picture(const BufferPicture& picture, Duration period) {
  const std::scoped_lock lock(mutex_);
  const Rect whole = Rect::of(picture.size);
  shared_size_ = picture.size;
  shown_ = intersection(region_.value_or(whole), whole);
  stored_ = picture.stored;
  period_ = period;
  if (newest_.size() != shown_.size()) {
    newest_ = Image(shown_.size());
    scratch_row_.resize(static_cast<size_t>(shown_.width));
    noted_.clear();
    noted_.add(Rect::of(shown_.size()));
    change_ = ScreenChange::kPicture;
  }
  for (int top = 0; top < shown_.height; top += kBandRows) {
    Rect band;
    for (int y = top; y < std::min(top + kBandRows, shown_.height); ++y) {
      band = bounding_box(band, copy_changes(picture, y));
    }
    noted_.add(band);
    if (!band.empty()) change_ = ScreenChange::kPicture;
  }
}

Rect FrameStore::copy_changes(const BufferPicture& picture, int y) {
  const uint8_t* from = picture.row(shown_.x, shown_.y + y, scratch_row_);
  Pixel* to = newest_.mutable_view().row(y);
  const auto bytes = [](int pixels) { return static_cast<size_t>(pixels) * sizeof(Pixel); };
  const auto same = [&](int x, int count) { return std::memcmp(from + bytes(x), to + x, bytes(count)) == 0; };
  int left = 0;
  int right = shown_.width;
  if (same(left, right)) return {};
  while (right - left > kComparedRun && same(left, kComparedRun)) left += kComparedRun;
  while (right - left > kComparedRun && same(right - kComparedRun, kComparedRun)) right -= kComparedRun;
  std::memcpy(to + left, from + bytes(left), bytes(right - left));
  return {left, y, right - left, 1};
}

void FrameStore::put_pointer(const spa_buffer& buffer) {
  const std::scoped_lock lock(mutex_);
  Pointer pointer = pointer_reader_.read(buffer);
  if (pointer != pointer_) change_ = std::max(change_, ScreenChange::kPointer);
  pointer_ = std::move(pointer);
}

ScreenChange FrameStore::take_change() {
  const std::scoped_lock lock(mutex_);
  if (shared_size_.area() > 0 && shown_.empty()) {
    throw Failure("--region lies outside what is shared, which is {}x{}", shared_size_.width,
                  shared_size_.height);
  }
  return std::exchange(change_, ScreenChange::kNothing);
}

std::optional<SharedPixel> FrameStore::locate(input::Position position) const {
  const std::scoped_lock lock(mutex_);
  if (shown_.empty()) return std::nullopt;
  return SharedPixel{position.x_in(shown_), position.y_in(shown_), shared_size_};
}

std::optional<Frame> FrameStore::grab() {
  const Instant now = Clock::now();
  const std::scoped_lock lock(mutex_);
  if (shown_.empty()) return std::nullopt;
  if (canvas_.size() != shown_.size()) {
    canvas_ = Image(shown_.size());
    overlay_ = {};
  }
  const MutableImageView canvas = canvas_.mutable_view();
  overlay_.lift(canvas);
  DamageList damage = std::exchange(noted_, {});
  for (const Rect area : damage.rects()) copy_pixels(newest_.view().crop(area), canvas.crop(area));
  Pointer pointer = pointer_;
  pointer.x -= stored_.x + shown_.x;
  pointer.y -= stored_.y + shown_.y;
  overlay_.draw(canvas, pointer, damage);
  if (damage.empty()) return std::nullopt;
  damage_ = damage;
  return Frame{.captured = now, .period = period_, .pixels = canvas, .damage = damage_.rects()};
}

}  // namespace airpane::sender::wayland
