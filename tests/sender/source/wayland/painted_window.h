#pragma once

#include <atomic>
#include <thread>

#include "common/base/image.h"

namespace airpane::test {

// A Wayland window without decorations, filled with noise. It repaints only when it is told to, or resized.
class PaintedWindow {
 public:
  // With no size it covers the monitor, and hides the pointer.
  explicit PaintedWindow(Size size = {});

  // What it shows at this size, after so many calls of repaint().
  static Image picture(Size size, int repaints);
  int repaint() { return ++repaints_; }
  bool is_shown() const { return shown_; }

 private:
  void serve(Size size, const std::stop_token& stop);

  std::atomic<int> repaints_ = 0;
  std::atomic<bool> shown_ = false;
  std::jthread thread_;
};

}  // namespace airpane::test
