#pragma once

#include <optional>

#include "sender/source/screen/screen.h"
#include "sender/source/x11/connection.h"
#include "sender/source/x11/monitors.h"

namespace airpane::sender::x11 {

struct PixelLayout {
  int depth = 0;
  unsigned long red_mask = 0;
  unsigned long green_mask = 0;
  unsigned long blue_mask = 0;

  bool operator==(const PixelLayout&) const = default;
};

// Where the picture's pixels are just now.
struct View {
  Drawable drawable = 0;
  Rect area;       // in the target's window
  int border = 0;  // the drawable starts this far above and left of that window
  PixelLayout layout;
  Duration period{};

  bool operator==(const View&) const = default;
};

// The monitor, window or region that the user chose, followed through every change.
class Target {
 public:
  // Throws Failure if there is no such thing.
  Target(const Connection& connection, ScreenChoice choice);

  // The window whose damage and coordinates count: the chosen one, or the root.
  Window window() const { return window_; }
  // Nothing while it is off the screen, as a minimised window is.
  std::optional<View> locate();

 private:
  const Monitor* current_monitor(const std::vector<Monitor>& monitors);
  void name_pixmap();

  const Connection& connection_;
  ScreenChoice choice_;
  Window window_;
  Pixmap pixmap_ = 0;
  bool monitor_missing_ = false;
};

}  // namespace airpane::sender::x11
