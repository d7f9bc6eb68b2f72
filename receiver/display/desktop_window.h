// The window as the desktop sees it: its size, title, input and presenter. Main thread only.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "common/base/screen_mode.h"
#include "receiver/display/input_reader.h"
#include "receiver/display/presenter.h"
#include "receiver/display/window_options.h"

struct SDL_Window;

namespace airpane::receiver {

enum class Request { kRedraw, kClose, kFullscreen, kBack, kGraphs, kTint, kSmooth, kHelp };

// Any method throws Failure if the display has gone.
class DesktopWindow {
 public:
  // Throws Failure if there is no display.
  DesktopWindow(const WindowOptions& options, InputListener on_input);
  ~DesktopWindow();
  DesktopWindow(const DesktopWindow&) = delete;
  DesktopWindow& operator=(const DesktopWindow&) = delete;

  Presenter& presenter() { return *presenter_; }
  // Negative if requests have to be polled for.
  int event_fd() const { return event_fd_; }
  // The next thing that the user or the desktop asks for, without waiting.
  std::optional<Request> next_request();
  // While it is on, the pointer and the keys go to `on_input`, and our own keys need a chord.
  void set_input(bool on);
  // Where the picture lies, in pixels.
  void set_placement(Rect placement) { placement_ = placement; }
  // Of the monitor that the window is on.
  std::optional<ScreenMode> screen() const;

  bool fullscreen() const { return fullscreen_; }
  void set_fullscreen(bool wanted);
  // Takes the picture's size, as far as the screen allows, unless the user has chosen a size.
  void fit_to(Size picture);
  void set_title(const std::string& title);
  // Hides the local pointer, as the picture has the sender's.
  void set_pointer_hidden(bool hidden);
  void set_screensaver_held_off(bool held_off);

 private:
  void open(const WindowOptions& options);
  void create_window(int monitor);
  void close();
  double scale() const;
  Rect bounds() const;
  void set_bounds(Rect area);

  SDL_Window* window_ = nullptr;
  std::unique_ptr<Presenter> presenter_;
  InputReader input_;
  bool input_on_ = false;
  Rect placement_;
  int event_fd_ = -1;
  bool fullscreen_ = false;
  std::optional<Rect> bounds_before_covering_;  // set while full screen without a window manager
  Size own_size_;                               // the last one that we asked for
};

}  // namespace airpane::receiver
