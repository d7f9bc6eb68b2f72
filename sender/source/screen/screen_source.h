#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "sender/source/screen/screen.h"

namespace airpane::sender {

struct ScreenLimits {
  std::optional<double> fps;
  std::optional<int64_t> frames;  // taken
  std::optional<Duration> duration;
  std::optional<Size> monitor_size;  // of an added monitor, in place of the receiver's
};

// A thread watches the screen and only wakes the taker. The pixels are grabbed in take(), so they are
// as fresh as can be and pass through no queue.
std::unique_ptr<FrameSource> watch_screen(std::unique_ptr<Screen> screen, const ScreenLimits& limits);

}  // namespace airpane::sender
