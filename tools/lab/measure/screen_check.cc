#include "tools/lab/measure/screen_check.h"

#include "common/base/errors.h"
#include "tools/lab/measure/marker.h"

namespace airpane::lab {
namespace {

constexpr Duration kLookInterval = 100us;
constexpr Duration kFirstFramePatience = 30s;
constexpr Duration kLastFramePatience = 3s;

sender::ClipFrame first_frame(sender::Clip& clip) {
  const std::optional<sender::ClipFrame> frame = clip.next();
  if (!frame) throw Failure("the source has no frames");
  const Size size = frame->pixels.size;
  if (size.width < kSmallestMarkedPicture.width || size.height < kSmallestMarkedPicture.height) {
    throw UsageError("--screen needs a picture of at least {}x{}", kSmallestMarkedPicture.width,
                     kSmallestMarkedPicture.height);
  }
  return *frame;
}

}  // namespace

ScreenCheck::ScreenCheck(const sender::SourceOptions& source, std::optional<Size> marked)
    : clip_(sender::open_clip(source)),
      first_(first_frame(*clip_)),
      marked_(intersection(Rect::of(first_.pixels.size), Rect::of(marked.value_or(first_.pixels.size)))),
      source_screen_(first_.pixels.size),
      far_screen_(first_.pixels.size),
      painter_(source_screen_) {
  first_.damage = Rect::of(first_.pixels.size);
  draw(first_, 0, Clock::now());
  watching_ = std::async(std::launch::async, [this] { watch(); });
  drawing_ = std::async(std::launch::async, [this] { draw_all(); });
}

ScreenCheck::~ScreenCheck() { stopping_ = true; }

std::vector<ScreenFrame> ScreenCheck::finish() {
  stopping_ = true;
  watching_.get();
  drawing_.get();
  sightings_.resize(frames_.size(), Clock::now());
  for (size_t i = 0; i < frames_.size(); ++i) frames_[i].seen = sightings_[i];
  for (const auto& [number, db] : judged_) frames_.at(number).psnr_db = db;
  return {frames_.begin() + 1, frames_.end()};
}

// A frame of another size is cut to the screen's.
void ScreenCheck::draw(const sender::ClipFrame& frame, int64_t number, Instant due) {
  const MutableImageView canvas = painter_.canvas();
  const Rect damage = intersection(frame.damage, Rect::of(canvas.size));
  // As late as is safe, so that this copy does not compete with the last frame for the CPU.
  sleep_until(due - frame.period / 4);
  copy_pixels(frame.pixels.crop(damage), canvas.crop(damage));
  const Rect area = bounding_box(damage, put_markers(canvas.crop(marked_), number));
  sampler_.keep(number, canvas);
  sleep_until(due);
  newest_ = number;
  const Instant began = Clock::now();
  painter_.show(area);
  frames_.push_back({began, Clock::now()});
}

void ScreenCheck::draw_all() {
  await_sighting(Clock::now() + kFirstFramePatience);
  if (seen_ < 0 && !stopping_) throw Failure("the first frame never showed on the receiver's display");
  const Instant start = Clock::now();
  while (!stopping_) {
    const std::optional<sender::ClipFrame> frame = clip_->next();
    if (!frame) break;
    draw(*frame, newest_ + 1, start + frame->time);
  }
  await_sighting(Clock::now() + kLastFramePatience);
}

void ScreenCheck::watch() {
  while (!stopping_) {
    const int64_t number = read_markers(far_screen_.pixels().crop(marked_), newest_).value_or(-1);
    if (number > seen_) {
      sightings_.resize(static_cast<size_t>(number) + 1, Clock::now());
      if (const auto db = sampler_.compare(number, far_screen_.pixels())) judged_.emplace_back(number, *db);
      seen_ = number;
    }
    std::this_thread::sleep_for(kLookInterval);
  }
}

void ScreenCheck::await_sighting(Instant limit) const {
  while (seen_ < newest_ && !stopping_ && Clock::now() < limit) std::this_thread::sleep_for(5ms);
}

void ScreenCheck::sleep_until(Instant due) const {
  while (!stopping_ && Clock::now() < due) std::this_thread::sleep_until(std::min(due, Clock::now() + 100ms));
}

}  // namespace airpane::lab
