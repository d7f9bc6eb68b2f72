#include "sender/source/files/raw_clip.h"

#include "common/base/errors.h"
#include "common/base/log.h"
#include "sender/source/image_pool.h"

namespace airpane::sender {
namespace {

constexpr double kRawFps = 60;

class RawClip final : public Clip {
 public:
  RawClip(std::unique_ptr<InputFile> input, Size size)
      : input_(std::move(input)), size_(size), frame_bytes_(size.area() * sizeof(Pixel)) {
    if (input_->is_pipe()) return;
    const auto bytes = static_cast<size_t>(input_->size() - input_->position());
    report_end(bytes / frame_bytes_ > 0, bytes % frame_bytes_);
  }

  std::optional<ClipFrame> next() override {
    image_.reset();
    image_ = pool_.borrow(size_);
    // Reading beats mapping the file, whose page faults cost more than the kernel's copy.
    const size_t bytes =
        input_->read_all({reinterpret_cast<uint8_t*>(image_->mutable_view().pixels), frame_bytes_});
    if (bytes < frame_bytes_) {
      if (!input_->interrupted()) report_end(count_ > 0, bytes);
      return std::nullopt;
    }
    return ClipFrame{.pixels = image_->view(),
                     .time = from_seconds(static_cast<double>(count_++) / kRawFps),
                     .period = from_seconds(1 / kRawFps),
                     .damage = Rect::of(image_->size()),
                     .owner = image_};
  }

  bool rewind() override {
    count_ = 0;
    return input_->rewind();
  }
  bool may_stall() const override { return input_->is_pipe(); }
  void interrupt() override { input_->interrupt(); }

 private:
  void report_end(bool has_frames, size_t spare_bytes) {
    if (!has_frames) {
      throw Failure("{} holds {} bytes, but one {}x{} bgr0 frame takes {}: check --size", input_->name(),
                    spare_bytes, size_.width, size_.height, frame_bytes_);
    }
    if (spare_bytes == 0 || std::exchange(warned_, true)) return;
    logging::warn("{} ends with a partial frame ({} of {} bytes), which is left out: is it {}x{} bgr0?",
                  input_->name(), spare_bytes, frame_bytes_, size_.width, size_.height);
  }

  std::unique_ptr<InputFile> input_;
  Size size_;
  ImagePool pool_;
  size_t frame_bytes_;
  std::shared_ptr<Image> image_;
  int64_t count_ = 0;
  bool warned_ = false;
};

}  // namespace

std::unique_ptr<Clip> open_raw_clip(std::unique_ptr<InputFile> input, Size size) {
  return std::make_unique<RawClip>(std::move(input), size);
}

}  // namespace airpane::sender
