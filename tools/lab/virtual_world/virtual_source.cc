#include "tools/lab/virtual_world/virtual_source.h"

#include <algorithm>

namespace airpane::lab {
namespace {

constexpr size_t kMostHeldPixels = size_t{1} << 28;
constexpr size_t kMostHeldFrames = 8192;

}  // namespace

void VirtualSource::start(std::function<void()> /*wake*/) {
  if (origin_) return;
  origin_ = now_;
  upcoming_ = clip_.next();
  advance();
}

Instant VirtualSource::next_due() const {
  if (!upcoming_ || (unpaced_ && waiting_)) return kNever;
  return unpaced_ ? now_ : *origin_ + upcoming_->time;
}

void VirtualSource::advance() {
  for (Instant due = next_due(); due <= now_; due = next_due()) {
    const Rect damage = bounding_box(waiting_ ? waiting_->damage : Rect{}, upcoming_->damage);
    Image image = std::move(waiting_ ? waiting_->image : spare_);
    spare_ = {};
    if (image.size() != upcoming_->pixels.size) image = Image(upcoming_->pixels.size);
    copy_pixels(upcoming_->pixels, image.mutable_view());
    if (on_frame) on_frame(next_index_, due);
    waiting_ = Held{next_index_++, due, upcoming_->period, std::move(image),
                    intersection(damage, Rect::of(upcoming_->pixels.size))};
    upcoming_ = clip_.next();
  }
}

std::optional<sender::Frame> VirtualSource::take() {
  if (!waiting_) return std::nullopt;
  const size_t room = std::min(kMostHeldPixels / waiting_->image.size().area(), kMostHeldFrames);
  while (taken_.size() >= room) taken_.pop_front();
  const Held& held = taken_.emplace_back(std::move(*waiting_));
  waiting_.reset();
  advance();
  return sender::Frame{held.index,
                       held.captured,
                       held.period,
                       held.image.view(),
                       {&held.damage, held.damage.empty() ? 0U : 1U}};
}

const Image* VirtualSource::taken(int64_t index) const {
  const auto found = std::ranges::find(taken_, index, &Held::index);
  return found == taken_.end() ? nullptr : &found->image;
}

void VirtualSource::forget_before(int64_t index) {
  // The sender still reads the newest.
  for (; taken_.size() > 1 && taken_.front().index < index; taken_.pop_front()) {
    spare_ = std::move(taken_.front().image);
  }
}

}  // namespace airpane::lab
