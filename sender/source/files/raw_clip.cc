#include "sender/source/files/raw_clip.h"

#include <sys/mman.h>

#include "common/base/log.h"
#include "sender/source/image_pool.h"

namespace airpane::sender {
namespace {

constexpr double kRawFps = 60;

class RawClip final : public Clip {
 public:
  RawClip(std::unique_ptr<InputFile> input, Size size, RawAccess access)
      : input_(std::move(input)), pool_(size), frame_bytes_(size.area() * sizeof(Pixel)), access_(access) {
    if (input_->is_pipe()) return;
    const auto bytes = static_cast<size_t>(input_->size() - input_->position());
    report_end(bytes / frame_bytes_ > 0, bytes % frame_bytes_);
  }

  std::optional<ClipFrame> next() override {
    pixels_.reset();
    if (access_ == RawAccess::kMap) pixels_ = map_frame();
    if (!pixels_) pixels_ = read_frame();
    if (!pixels_) return std::nullopt;
    const Size size = pool_.size();
    return ClipFrame{.pixels = {pixels_.get(), size, size.width},
                     .time = from_seconds(static_cast<double>(count_++) / kRawFps),
                     .period = from_seconds(1 / kRawFps),
                     .damage = Rect::of(size),
                     .owner = pixels_};
  }

  bool rewind() override {
    count_ = 0;
    return input_->rewind();
  }
  bool may_stall() const override { return input_->is_pipe(); }
  void interrupt() override { input_->interrupt(); }

 private:
  std::shared_ptr<const Pixel> map_frame() {
    const int64_t start = input_->position();
    const int64_t end = start + static_cast<int64_t>(frame_bytes_);
    if (input_->is_pipe() || start % int64_t{sizeof(Pixel)} != 0 || end > input_->size()) return nullptr;
    const int64_t lead = start % sysconf(_SC_PAGESIZE);
    const size_t length = frame_bytes_ + static_cast<size_t>(lead);
    void* pages = mmap(nullptr, length, PROT_READ, MAP_SHARED | MAP_POPULATE, input_->fd(), start - lead);
    if (pages == MAP_FAILED) return nullptr;
    input_->seek(end);
    return {static_cast<const Pixel*>(pages) + lead / int64_t{sizeof(Pixel)},
            [pages, length](const Pixel*) { munmap(pages, length); }};
  }

  std::shared_ptr<const Pixel> read_frame() {
    const std::shared_ptr<Image> image = pool_.borrow();
    Pixel* pixels = image->mutable_view().pixels;
    const size_t bytes = input_->read_all({reinterpret_cast<uint8_t*>(pixels), frame_bytes_});
    if (bytes == frame_bytes_) return {image, pixels};
    if (!input_->interrupted()) report_end(count_ > 0, bytes);
    return nullptr;
  }

  void report_end(bool has_frames, size_t spare_bytes) {
    const Size size = pool_.size();
    if (!has_frames) {
      throw Failure("{} holds {} bytes, but one {}x{} bgr0 frame takes {}: check --size", input_->name(),
                    spare_bytes, size.width, size.height, frame_bytes_);
    }
    if (spare_bytes == 0 || std::exchange(warned_, true)) return;
    logging::warn("{} ends with a partial frame ({} of {} bytes), which is left out: is it {}x{} bgr0?",
                  input_->name(), spare_bytes, frame_bytes_, size.width, size.height);
  }

  std::unique_ptr<InputFile> input_;
  ImagePool pool_;
  size_t frame_bytes_;
  RawAccess access_;
  std::shared_ptr<const Pixel> pixels_;
  int64_t count_ = 0;
  bool warned_ = false;
};

}  // namespace

std::unique_ptr<Clip> open_raw_clip(std::unique_ptr<InputFile> input, Size size, RawAccess access) {
  return std::make_unique<RawClip>(std::move(input), size, access);
}

}  // namespace airpane::sender
