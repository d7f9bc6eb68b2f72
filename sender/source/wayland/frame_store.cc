#include "sender/source/wayland/frame_store.h"

#include "common/base/errors.h"

namespace airpane::sender::wayland {
namespace {

// A buffer that PipeWire drops takes its damage with it, and not every compositor numbers them. So
// this long after any change, all of the picture is offered again; what is unchanged costs only a hash.
constexpr Duration kRecheckAfter = 1s;

}  // namespace

bool FrameStore::accept(const spa_buffer& buffer, const StreamFormat& format) {
  const std::scoped_lock lock(mutex_);
  const auto* header = find_meta<spa_meta_header>(buffer, SPA_META_Header);
  const uint64_t sequence = header != nullptr ? header->seq : sequence_;
  if (sequence - std::exchange(sequence_, sequence) > 1) missed_buffer_ = true;
  const std::optional<BufferPicture> picture = read_picture(buffer, format.pixels, format.size);
  period_ = format.period;
  if (picture) note_picture(buffer, *picture);
  note_pointer(buffer);
  return picture.has_value();
}

void FrameStore::let_go() {
  const std::scoped_lock lock(mutex_);
  picture_.reset();
}

void FrameStore::note_picture(const spa_buffer& buffer, const BufferPicture& picture) {
  const bool same_place =
      picture_ && picture_->stored == picture.stored && picture_->transform == picture.transform;
  const Rect whole = Rect::of(picture.size);
  if (std::exchange(missed_buffer_, false) || !same_place) {
    noted_.add(whole);
  } else {
    read_damage(buffer, picture, noted_);
  }
  picture_ = picture;
  shown_ = intersection(region_.value_or(whole), whole);
  change_ = ScreenChange::kPicture;
}

void FrameStore::note_pointer(const spa_buffer& buffer) {
  Pointer pointer = pointer_reader_.read(buffer);
  if (!picture_) return;
  if (pointer.shape) {
    pointer.x -= picture_->stored.x + shown_.x;
    pointer.y -= picture_->stored.y + shown_.y;
  }
  if (pointer != pointer_) change_ = std::max(change_, ScreenChange::kPointer);
  pointer_ = std::move(pointer);
}

ScreenChange FrameStore::take_change(Instant now) {
  const std::scoped_lock lock(mutex_);
  if (picture_ && shown_.empty()) {
    throw Failure("--region lies outside what is shared, which is {}x{}", picture_->size.width,
                  picture_->size.height);
  }
  if (now >= recheck_at_) {
    recheck_at_ = kNever;
    noted_.add(shown_);
    change_ = ScreenChange::kPicture;
  } else if (change_ == ScreenChange::kPicture) {
    recheck_at_ = std::min(recheck_at_, now + kRecheckAfter);
  }
  return std::exchange(change_, ScreenChange::kNothing);
}

std::optional<Frame> FrameStore::grab() {
  const Instant now = Clock::now();
  const std::scoped_lock lock(mutex_);
  if (!picture_ || shown_.empty()) return std::nullopt;
  if (canvas_.size() != shown_.size()) {
    canvas_ = Image(shown_.size());
    overlay_ = {};
  }
  const MutableImageView canvas = canvas_.mutable_view();
  DamageList damage;
  overlay_.lift(canvas);
  for (const Rect area : noted_.rects()) {
    const Rect part = intersection(area, shown_);
    if (part.empty()) continue;
    const Rect place = shifted(part, -shown_.x, -shown_.y);
    picture_->copy(part, canvas.crop(place));
    damage.add(place);
  }
  noted_.clear();
  overlay_.draw(canvas, pointer_, damage);
  if (damage.empty()) return std::nullopt;
  damage_ = damage;
  return Frame{.captured = now, .period = period_, .pixels = canvas, .damage = damage_.rects()};
}

}  // namespace airpane::sender::wayland
