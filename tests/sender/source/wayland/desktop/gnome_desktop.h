#pragma once

#include "tests/sender/source/wayland/desktop/painted_window.h"
#include "tests/sender/source/wayland/desktop/portal_session.h"

namespace airpane::test {

// A private GNOME Shell with its portal and one monitor, drawn in software, and a user's hands. This
// process is one of its clients while the object lives.
class GnomeDesktop {
 public:
  static constexpr Size kMonitor{1280, 720};

  // Why it cannot run on this machine, for GTEST_SKIP.
  static std::optional<std::string> obstacle();

  GnomeDesktop();
  ~GnomeDesktop();

  // For ProcessOptions::environment.
  std::vector<std::string> environment() const;
  int count_monitors() const;

  // Waits until `window` has the focus, and is on top at the monitor's centre.
  bool shows_on_top(const PaintedWindow& window);
  // After that, waits for a dialog to cover it. The focus does not tell, as a dialog takes it before it is
  // drawn.
  bool shows_dialog_over(const PaintedWindow& window);

  void move_pointer(int right, int down);
  void click(int x, int y);
  // Together, by their evdev codes.
  void press(const std::vector<uint32_t>& keys);
  // Presses the sign in the top bar, which takes the hands away too.
  void stop_sharing();
  // By quarter turns, as the display settings do.
  void rotate(uint32_t turns);

 private:
  void point_at(int x, int y);
  bool pointer_finds(const PaintedWindow& window, bool wanted);
  void wait_for_log(std::string_view text) const;
  template <typename... Arguments>
  void send_input(const char* method, const char* types, Arguments... arguments);

  PortalSession session_;
  ScopedVariable wayland_{"WAYLAND_DISPLAY", session_.folder().path("wayland-0")};
  ScopedVariable runtime_{"XDG_RUNTIME_DIR", session_.folder().path()};
  ScopedVariable software_{"LIBGL_ALWAYS_SOFTWARE", "1"};
  sd_bus* bus_ = nullptr;  // the pointer and keyboard last as long as this
  std::string input_path_;
};

}  // namespace airpane::test
