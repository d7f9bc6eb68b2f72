#pragma once

#include <atomic>
#include <mutex>
#include <string>
#include <thread>

#include "common/base/image.h"

union SDL_Event;

namespace airpane::test {

// A window without decorations, called "noise" and filled with it. It repaints only when it is told to, or
// resized. It is on Wayland if WAYLAND_DISPLAY is set, and else on X11.
class PaintedWindow {
 public:
  // With no size it covers the monitor, and hides the pointer.
  explicit PaintedWindow(Size size = {});

  // What it shows at this size, after so many calls of repaint().
  static Image picture(Size size, int repaints);
  int repaint() { return ++repaints_; }
  bool is_shown() const { return shown_; }
  bool has_focus() const { return focused_; }
  bool is_under_pointer() const { return under_pointer_; }
  // All that it has been sent, such as "[1 at 20,30][1 up][wheel 0,-1]Hi[Ctrl+C][Return]".
  std::string input() const;

 private:
  void serve(Size size, const std::stop_token& stop);
  void note_input(const SDL_Event& event);

  std::atomic<int> repaints_ = 0;
  std::atomic<bool> shown_ = false;
  std::atomic<bool> focused_ = false;
  std::atomic<bool> under_pointer_ = false;
  mutable std::mutex mutex_;  // guards `input_`
  std::string input_;
  std::jthread thread_;
};

}  // namespace airpane::test
