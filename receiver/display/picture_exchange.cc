#include "receiver/display/picture_exchange.h"

#include <algorithm>
#include <utility>

#include "common/base/worker_pool.h"

namespace airpane::receiver {
namespace {

void copy_areas(ImageView from, MutableImageView to, std::span<const Rect> areas) {
  for (const Rect area : areas) copy_pixels(from.crop(area), to.crop(area));
}

// One core cannot use all of the memory's bandwidth.
void copy_areas(ImageView from, MutableImageView to, std::span<const Rect> areas, WorkerPool* workers) {
  // About 0.2 ms of copying, and a few bands for each thread, as one may wake late.
  constexpr size_t kPixelsWorthThreads = 400'000;
  constexpr int kBands = 12;
  size_t pixels = 0;
  for (const Rect area : areas) pixels += area.size().area();
  if (workers == nullptr || pixels < kPixelsWorthThreads) return copy_areas(from, to, areas);
  const int rows = (from.size.height + kBands - 1) / kBands;
  workers->run(kBands, [&](int band, int /*worker*/) {
    for (const Rect area : areas) {
      const Rect part = intersection(area, {0, band * rows, from.size.width, rows});
      if (!part.empty()) copy_pixels(from.crop(part), to.crop(part));
    }
  });
}

}  // namespace

void PictureExchange::put(const DecodedPicture& picture) {
  const std::scoped_lock lock(mutex_);
  const Rect all = Rect::of(picture.pixels.size);
  std::span<const Rect> changed = picture.changed;
  if (std::exchange(size_, all.size()) != all.size()) {
    changed = {&all, 1};
    next_.changed.clear();
    next_.blocks.clear();
    spilled_.clear();
  }
  if (canvas_taken_ || canvas_.size != size_ || !spilled_.empty()) {
    spill(picture.pixels, changed);
  } else {
    copy_areas(picture.pixels, canvas_, changed, picture.workers);
  }
  next_.changed.add(changed);
  merge_blocks(picture.blocks);
  next_.pictures.push_back(picture.info);
  withdrawn_ = false;
}

void PictureExchange::spill(ImageView pixels, std::span<const Rect> changed) {
  if (spare_.size() != size_) spare_ = Image(size_);
  const bool grew = spilled_.add(changed);
  copy_areas(pixels, spare_.mutable_view(), grew ? spilled_.rects() : changed);
}

void PictureExchange::merge_blocks(std::span<const BlockCode> blocks) {
  std::vector<BlockCode>& merged = next_.blocks;
  if (merged.size() != blocks.size()) {
    merged.assign(blocks.begin(), blocks.end());
    return;
  }
  std::transform(blocks.begin(), blocks.end(), merged.begin(), merged.begin(),
                 [](BlockCode newer, BlockCode older) { return newer == kSkippedBlock ? older : newer; });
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
  std::swap(spare_, taken_spare_);
  std::swap(spilled_, taken_spilled_);
  std::swap(update, next_);
  next_.pictures.clear();
  next_.changed.clear();
  next_.blocks.clear();
  update.canvas = withdrawn_ ? ImageView{} : ImageView(canvas_);
  if (withdrawn_) update.changed.clear();
  lock.unlock();
  copy_areas(taken_spare_.view(), canvas_, taken_spilled_.rects());
  taken_spilled_.clear();
}

void PictureExchange::release() {
  const std::scoped_lock lock(mutex_);
  canvas_taken_ = false;
}

}  // namespace airpane::receiver
