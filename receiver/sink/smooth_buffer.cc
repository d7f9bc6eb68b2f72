#include "receiver/sink/smooth_buffer.h"

#include <algorithm>

namespace airpane::receiver {
namespace {

// A refinement waits this much longer, to go out with a film's next frame. Presented by itself, it could
// take that frame's turn at the display.
constexpr Duration kRefinementWait = 50ms;
// Enough for the longest delay at 240 Hz. It bounds the work for each picture, if they are tiny.
constexpr size_t kMostHeldPictures = 64;

}  // namespace

void SmoothBuffer::set_enabled(bool enabled) {
  const std::scoped_lock lock(mutex_);
  enabled_ = enabled;
}

bool SmoothBuffer::hold(const DecodedPicture& picture) {
  std::unique_ptr<Slot> slot = claim_slot(picture);
  if (!slot) return false;
  fill(*slot, picture);
  const std::scoped_lock lock(mutex_);
  held_.push_back(std::move(slot));
  return true;
}

std::unique_ptr<SmoothBuffer::Slot> SmoothBuffer::claim_slot(const DecodedPicture& picture) {
  const PictureInfo& info = picture.info;
  const std::scoped_lock lock(mutex_);
  if (!enabled_ && held_.empty()) {
    spare_.clear();
    delay_ = {};
    return nullptr;
  }
  if (!info.refinement) delay_.add_frame(info.times.captured, info.times.decoded);
  std::erase_if(spare_, [&](const auto& slot) { return slot->pixels.size() != picture.pixels.size; });
  if (spare_.empty()) spare_.push_back(std::make_unique<Slot>());
  // One of another size becomes wholly outdated, in case the size changes back.
  const auto outdate = [&](const std::unique_ptr<Slot>& slot) {
    if (slot->pixels.size() == picture.pixels.size) {
      slot->outdated.add(picture.changed);
    } else {
      slot->outdated.add(Rect::of(slot->pixels.size()));
    }
  };
  std::ranges::for_each(held_, outdate);
  std::ranges::for_each(spare_, outdate);
  std::unique_ptr<Slot> slot = std::move(spare_.back());
  spare_.pop_back();
  slot->due = info.times.captured + delay_.delay() + (info.refinement ? kRefinementWait : 0ms);
  return slot;
}

void SmoothBuffer::fill(Slot& slot, const DecodedPicture& picture) {
  if (slot.pixels.size() != picture.pixels.size) {
    slot.pixels = Image(picture.pixels);
  } else {
    for (const Rect area : slot.outdated.rects())
      copy_pixels(picture.pixels.crop(area), slot.pixels.mutable_view().crop(area));
  }
  slot.outdated.clear();
  slot.info = picture.info;
  slot.changed.assign(picture.changed.begin(), picture.changed.end());
  slot.stream.assign(picture.stream.begin(), picture.stream.end());
  slot.blocks.assign(picture.blocks.begin(), picture.blocks.end());
}

bool SmoothBuffer::full() const {
  size_t pixels = 0;
  for (const auto& slot : held_) pixels += slot->pixels.size().area();
  return held_.size() >= kMostHeldPictures || DataSize::bytes(pixels * sizeof(Pixel)) >= limit_;
}

bool SmoothBuffer::has_room() const {
  const std::scoped_lock lock(mutex_);
  return !full();
}

Duration SmoothBuffer::delay() const {
  const std::scoped_lock lock(mutex_);
  return enabled_ ? delay_.delay() : 0s;
}

Instant SmoothBuffer::next_due() const {
  const std::scoped_lock lock(mutex_);
  return first_due();
}

Instant SmoothBuffer::first_due() const {
  if (held_.empty()) return kNever;
  if (!enabled_ || full()) return held_.front()->info.times.decoded;
  return (*std::ranges::min_element(held_, {}, [](const auto& slot) { return slot->due; }))->due;
}

void SmoothBuffer::release(Instant now, const std::function<void(const DecodedPicture&)>& present) {
  std::unique_lock lock(mutex_);
  // Counted first, so that pictures which keep coming cannot keep the caller here.
  for (size_t left = held_.size(); left > 0 && first_due() <= now; --left) {
    const Slot& slot = *held_.front();
    lock.unlock();
    present({slot.info, slot.pixels.view(), slot.changed, slot.stream, slot.blocks});
    lock.lock();
    spare_.push_back(std::move(held_.front()));
    held_.pop_front();
  }
}

}  // namespace airpane::receiver
