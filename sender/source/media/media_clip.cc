#include "sender/source/media/media_clip.h"

#include "sender/source/media/picture_filter.h"
#include "sender/source/media/video_decoder.h"

namespace airpane::sender {
namespace {

// Decoded pictures, made fit for the screen. Their size and kind may change at any frame.
class Presenter {
 public:
  Presenter(std::unique_ptr<Demuxer> demuxer, std::optional<Size> max_size)
      : decoder_(std::move(demuxer)), max_size_(max_size), decoded_(decoder_.next()) {}

  std::optional<ClipFrame> next() {
    shown_ = next_filtered();
    if (!shown_) return std::nullopt;
    const Size size{shown_->width, shown_->height};
    return ClipFrame{.pixels = {reinterpret_cast<const Pixel*>(shown_->data[0]), size,
                                shown_->linesize[0] / int{sizeof(Pixel)}},
                     .time = std::chrono::microseconds(shown_->pts),
                     .period = decoder_.period(),
                     .damage = Rect::of(size),
                     .owner = shown_};
  }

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
      if (!filter_) filter_ = std::make_unique<PictureFilter>(plan);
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
  std::shared_ptr<AVFrame> shown_;
};

class MediaClip final : public Clip {
 public:
  MediaClip(std::unique_ptr<InputFile> input, std::optional<Size> max_size)
      : input_(std::move(input)), max_size_(max_size) {
    if (!input_->is_pipe()) open();
  }

  std::optional<ClipFrame> next() override {
    try {
      if (!presenter_) open();
      return presenter_->next();
    } catch (const Failure&) {
      if (input_->interrupted()) return std::nullopt;
      throw;
    }
  }

  // Opening it again works for every format; seeking does not.
  bool rewind() override {
    presenter_.reset();
    return input_->rewind();
  }
  bool may_stall() const override { return input_->is_pipe(); }
  void interrupt() override { input_->interrupt(); }

 private:
  void open() { presenter_ = std::make_unique<Presenter>(std::make_unique<Demuxer>(*input_), max_size_); }

  std::unique_ptr<InputFile> input_;
  std::optional<Size> max_size_;
  std::unique_ptr<Presenter> presenter_;
};

}  // namespace

std::unique_ptr<Clip> open_media_clip(std::unique_ptr<InputFile> input, std::optional<Size> max_size) {
  return std::make_unique<MediaClip>(std::move(input), max_size);
}

}  // namespace airpane::sender
