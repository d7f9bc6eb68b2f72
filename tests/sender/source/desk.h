#pragma once

#include <chrono>
#include <memory>
#include <string>

#include "common/base/image.h"

namespace airpane::test {

// Arranges the display that DISPLAY names, as its user would. Each call is complete when it returns.
// The pointer is invisible at first.
class Desk {
 public:
  using WindowId = unsigned long;

  Desk();
  ~Desk();
  // Must come before the server stops.
  void leave();

  // A solid square whose hot spot is one pixel in from its top left; 0 hides it.
  void set_pointer(int side, Pixel colour);
  // As a program does, which makes no input event.
  void warp_pointer(int x, int y);

  void start_screensaver_after(std::chrono::seconds idle);
  bool screensaver_is_on();

  // No larger than the server's first size.
  void resize_screen(Size size);
  void set_monitor(const std::string& name, Rect area, bool primary);
  void remove_monitor(const std::string& name);

  WindowId open_window(const std::string& title, Rect area, Pixel colour);
  void paint_window(WindowId window, Pixel colour);
  void place_window(WindowId window, Rect area);
  void show_window(WindowId window, bool shown);
  void close_window(WindowId window);

 private:
  struct Link;
  std::unique_ptr<Link> link_;
};

}  // namespace airpane::test
