#pragma once

#include <optional>

#include "common/base/image.h"
#include "common/base/time.h"

namespace airpane::sender {

struct ClipFrame {
  ImageView pixels;  // valid until the next call of next()
  Duration time{};   // since the first frame
  Duration period{};
};

// Frames that are made on demand, with no clock: a file, raw frames or a pattern.
class Clip {
 public:
  virtual ~Clip() = default;
  // Nothing at the end. Throws Failure on a read error.
  virtual std::optional<ClipFrame> next() = 0;
};

}  // namespace airpane::sender
