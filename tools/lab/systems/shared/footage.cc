#include "tools/lab/systems/shared/footage.h"

#include "common/base/errors.h"

namespace airpane::lab {
namespace {

// 4 GiB, which is over 8 s of 1080p at 60 Hz.
constexpr size_t kMostFootagePixels = size_t{1} << 30;

}  // namespace

std::string Footage::describe() const {
  return fmt::format("{}, {}x{}, {} frame{}", name, size().width, size().height, frames.size(),
                     frames.size() == 1 ? "" : "s");
}

Footage load_footage(const sender::SourceOptions& source) {
  if (source.fps == 0.0) throw UsageError("--fps 0 leaves the frames no period to be sent in");
  const std::unique_ptr<sender::Clip> clip = sender::open_clip(source);
  Footage footage{source.name.substr(source.name.rfind('/') + 1)};
  size_t held = 0;
  while (std::optional<sender::ClipFrame> frame = clip->next()) {
    const size_t count = footage.frames.size();
    if (count > 0 && frame->pixels.size != footage.size())
      throw Failure("'{}' changes its size after {} frames: give --frames {}", source.name, count, count);
    held += frame->pixels.size.area();
    if (held > kMostFootagePixels) {
      throw Failure("'{}' is too long to hold in memory: give --frames {} or fewer, or --max-size",
                    source.name, count);
    }
    const auto copy = std::make_shared<const Image>(frame->pixels);
    frame->pixels = copy->view();
    frame->owner = copy;
    frame->period = std::max<Duration>(frame->period, 1ms);
    footage.frames.push_back(*frame);
  }
  if (footage.frames.empty()) throw Failure("'{}' has no frames", source.name);
  return footage;
}

std::optional<sender::ClipFrame> FootageClip::next() {
  if (next_ >= footage_.frames.size()) return std::nullopt;
  sender::ClipFrame frame = footage_.frames[next_];
  next_ += every_;
  frame.period *= every_;
  if (every_ > 1) frame.damage = Rect::of(frame.pixels.size);
  return frame;
}

}  // namespace airpane::lab
