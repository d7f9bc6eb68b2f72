#include "sender/source/scaling/shrink.h"

#include "sender/source/image_pool.h"
#include "sender/source/scaling/downscaler.h"
#include "sender/source/scaling/fit.h"

namespace airpane::sender {
namespace {

class ShrunkClip final : public Clip {
 public:
  ShrunkClip(std::unique_ptr<Clip> clip, std::optional<Size> max_size)
      : clip_(std::move(clip)), max_size_(max_size) {}

  std::optional<ClipFrame> next() override {
    std::optional<ClipFrame> frame = clip_->next();
    if (!frame) return frame;
    const Size size = fit_within(frame->pixels.size, max_size_);
    if (size == frame->pixels.size) return frame;
    if (!scaler_ || scaler_->from() != frame->pixels.size)
      scaler_ = std::make_unique<Downscaler>(frame->pixels.size, size);
    if (!frame->damage.empty()) {
      image_.reset();
      image_ = pool_.borrow(size);
      scaler_->scale(frame->pixels, image_->mutable_view(), Rect::of(size));
    }
    frame->pixels = image_->view();
    frame->damage = scaler_->reach_of(frame->damage);
    frame->owner = image_;
    return frame;
  }

  bool rewind() override { return clip_->rewind(); }
  bool may_stall() const override { return clip_->may_stall(); }
  void interrupt() override { clip_->interrupt(); }

 private:
  std::unique_ptr<Clip> clip_;
  std::optional<Size> max_size_;
  std::unique_ptr<Downscaler> scaler_;
  ImagePool pool_;
  std::shared_ptr<Image> image_;
};

class ShrunkScreen final : public Screen {
 public:
  ShrunkScreen(std::unique_ptr<Screen> screen, std::optional<Size> max_size)
      : screen_(std::move(screen)), max_size_(max_size) {}

  void prepare(const ScreenMode& mode) override { screen_->prepare(mode); }
  InputDevice* input_device() override { return screen_->input_device(); }

  ScreenChange watch(Instant deadline, const Wakeup& wakeup) override {
    return screen_->watch(deadline, wakeup);
  }

  std::optional<Frame> grab() override {
    std::optional<Frame> frame = screen_->grab();
    if (!frame) return frame;
    const Size size = fit_within(frame->pixels.size, max_size_);
    if (size == frame->pixels.size) return frame;
    // A new size comes with damage to the whole picture.
    if (!scaler_ || scaler_->from() != frame->pixels.size) {
      scaler_ = std::make_unique<Downscaler>(frame->pixels.size, size);
      image_ = Image(size);
    }
    damage_.clear();
    for (const Rect area : frame->damage) {
      damage_.push_back(scaler_->reach_of(area));
      scaler_->scale(frame->pixels, image_.mutable_view(), damage_.back());
    }
    frame->pixels = image_.view();
    frame->damage = damage_;
    return frame;
  }

 private:
  std::unique_ptr<Screen> screen_;
  std::optional<Size> max_size_;
  std::unique_ptr<Downscaler> scaler_;
  Image image_;
  std::vector<Rect> damage_;
};

}  // namespace

std::unique_ptr<Clip> shrink_clip(std::unique_ptr<Clip> clip, std::optional<Size> max_size) {
  return std::make_unique<ShrunkClip>(std::move(clip), max_size);
}

std::unique_ptr<Screen> shrink_screen(std::unique_ptr<Screen> screen, std::optional<Size> max_size) {
  return std::make_unique<ShrunkScreen>(std::move(screen), max_size);
}

}  // namespace airpane::sender
