#include "sender/source/media/media_clip.h"

#include "common/base/errors.h"
#include "sender/source/image_pool.h"
#include "sender/source/media/camera.h"
#include "sender/source/media/colour_profile.h"
#include "sender/source/media/picture_filter.h"
#include "sender/source/media/tone_mapper.h"
#include "sender/source/media/video_decoder.h"

namespace airpane::sender {
namespace {

// Decoded pictures, made fit for the screen. Their size and kind may change at any frame.
class Presenter {
 public:
  Presenter(std::unique_ptr<Demuxer> demuxer, std::optional<Size> max_size)
      : decoder_(std::move(demuxer)), max_size_(max_size), decoded_(decoder_.next()) {}

  std::optional<ClipFrame> next() {
    shown_.reset();
    const std::shared_ptr<AVFrame> frame = next_filtered();
    if (!frame) return std::nullopt;
    const Size size{frame->width, frame->height};
    ImageView pixels{reinterpret_cast<const Pixel*>(frame->data[0]), size,
                     frame->linesize[0] / int{sizeof(Pixel)}};
    shown_ = frame;
    if (tone_mapper_ || profile_) {
      const std::shared_ptr<Image> image = pool_.borrow(size);
      if (tone_mapper_) tone_mapper_->convert(*frame, image->mutable_view());
      if (profile_) profile_->convert(pixels, image->mutable_view());
      pixels = image->view();
      shown_ = image;
    }
    return ClipFrame{.pixels = pixels,
                     .time = std::chrono::microseconds(frame->pts),
                     .period = decoder_.period(),
                     .damage = Rect::of(size),
                     .owner = shown_};
  }

  // After the end, once the input was rewound.
  void restart() { decoder_.restart(); }

 private:
  av::Owned<AVFrame> next_filtered() {
    while (true) {
      if (filter_) {
        if (av::Owned<AVFrame> frame = filter_->pull()) return frame;
        if (std::exchange(flushing_, false)) filter_.reset();
      }
      if (!decoded_) decoded_ = decoder_.next();
      if (!decoded_ && !filter_) return nullptr;
      feed_filter();
    }
  }

  // Passes `decoded_` on, unless the filter must first give up what it holds.
  void feed_filter() {
    if (decoded_) {
      deinterlace_ = deinterlace_ || is_interlaced(*decoded_);
      const FilterPlan plan = plan_filters(*decoded_, deinterlace_, max_size_);
      if (!filter_) {
        filter_ = std::make_unique<PictureFilter>(plan);
        tone_mapper_ =
            plan.tone_mapped ? std::make_unique<ToneMapper>(plan.transfer, plan.primaries) : nullptr;
        profile_ = ColourProfile::open(plan.icc_profile);
      }
      if (filter_->plan() == plan) return filter_->push(std::move(decoded_));
    }
    filter_->push(nullptr);
    flushing_ = true;
  }

  VideoDecoder decoder_;
  std::optional<Size> max_size_;
  av::Owned<AVFrame> decoded_;
  std::unique_ptr<PictureFilter> filter_;
  bool deinterlace_ = false;  // stays on, as broadcasts mix both kinds of frame
  bool flushing_ = false;
  std::unique_ptr<ToneMapper> tone_mapper_;
  std::unique_ptr<ColourProfile> profile_;
  ImagePool pool_;
  std::shared_ptr<const void> shown_;
};

class MediaClip final : public Clip {
 public:
  MediaClip(std::unique_ptr<InputFile> input, std::optional<Size> camera_size, std::optional<Size> max_size)
      : input_(std::move(input)), camera_size_(camera_size), max_size_(max_size) {
    if (!may_stall()) open();
  }

  std::optional<ClipFrame> next() override {
    try {
      if (!presenter_) open();
      if (std::exchange(rewound_, false)) presenter_->restart();
      return presenter_->next();
    } catch (const Failure&) {
      if (input_->interrupted()) return std::nullopt;
      throw;
    }
  }

  bool rewind() override { return rewound_ = input_->rewind(); }
  bool may_stall() const override { return input_->is_pipe() || camera_size_; }
  void interrupt() override { input_->interrupt(); }

 private:
  void open() {
    auto demuxer = camera_size_
                       ? std::make_unique<Demuxer>(*input_, choose_camera_mode(input_->fd(), *camera_size_))
                       : std::make_unique<Demuxer>(*input_);
    presenter_ = std::make_unique<Presenter>(std::move(demuxer), max_size_);
  }

  std::unique_ptr<InputFile> input_;
  std::optional<Size> camera_size_;  // the largest wanted; nothing for a file
  std::optional<Size> max_size_;
  std::unique_ptr<Presenter> presenter_;
  bool rewound_ = false;
};

}  // namespace

std::unique_ptr<Clip> open_media_clip(std::unique_ptr<InputFile> input, std::optional<Size> max_size) {
  return std::make_unique<MediaClip>(std::move(input), std::nullopt, max_size);
}

std::unique_ptr<Clip> open_camera_clip(std::unique_ptr<InputFile> device, Size wanted,
                                       std::optional<Size> max_size) {
  return std::make_unique<MediaClip>(std::move(device), wanted, max_size);
}

}  // namespace airpane::sender
