// Where the sender's pictures come from.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>

#include "common/base/image.h"
#include "common/base/screen_mode.h"
#include "common/base/time.h"
#include "common/input/event.h"

namespace airpane::sender {

struct Frame {
  int64_t index = 0;  // counts the source's frames from 0, dropped ones included
  Instant captured;
  Duration period{};  // the usual time to the next frame
  ImageView pixels;
  std::span<const Rect> damage;  // covers all that differs from the last frame taken
  // Of every MB, if the source has them, so that several streams do not each hash the picture.
  std::span<const uint64_t> mb_hashes;
};

// A live source. It has room for one waiting frame: a newer one replaces it, and inherits its damage.
class FrameSource {
 public:
  virtual ~FrameSource() = default;

  // Starts the source's clock. `wake` is called, on any thread, when ready() or finished() may have
  // become true. Call it once.
  virtual void start(std::function<void()> wake) = 0;
  // Whether a frame waits. Cheap enough to ask between packets.
  virtual bool ready() const = 0;
  // The newest frame, if one waits. It stays valid and unchanged until take() returns another, or the
  // source is destroyed. Throws Failure if the source broke (ready() is then true).
  virtual std::optional<Frame> take() = 0;
  // The last frame has been taken.
  virtual bool finished() const = 0;
  // When the first frame of a file that plays at its own pace was due; nothing until then, and
  // nothing for other sources. Any thread may ask.
  virtual std::optional<Instant> time_zero() const { return std::nullopt; }

  // A receiver's screen. A source that adds a monitor copies the first that it hears of before start().
  // Any thread may call this.
  virtual void suit(const ScreenMode& /*screen*/) {}
  // It never waits. Only a screen that was opened to allow input does anything with it.
  virtual void play_input(const input::Event& /*event*/) {}
};

}  // namespace airpane::sender
