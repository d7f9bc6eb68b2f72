#pragma once

#include <memory>
#include <optional>

#include "common/base/image.h"
#include "common/base/time.h"

namespace airpane::sender {

struct ClipFrame {
  ImageView pixels;  // valid until the next call of next(), and for as long as `owner` is held
  Duration time{};   // since the first frame
  Duration period{};
  Rect damage;  // covers all that differs from the frame before
  std::shared_ptr<const void> owner;
};

// Frames that are made on demand, with no clock: a file, raw frames or a pattern.
class Clip {
 public:
  virtual ~Clip() = default;
  // Nothing at the end. Throws Failure on a read error.
  virtual std::optional<ClipFrame> next() = 0;
  // After the end: goes back to the first frame, or returns false if it cannot.
  virtual bool rewind() { return false; }
  // Whether next() waits on something outside: a pipe or a camera.
  virtual bool may_stall() const { return false; }
  // From any thread: ends that wait, and the clip with it.
  virtual void interrupt() {}
};

}  // namespace airpane::sender
