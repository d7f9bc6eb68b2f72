#include "sender/source/open_screen.h"

#include <cstdlib>

#include "common/base/errors.h"
#include "sender/source/x11/open_x11.h"

#ifdef AIRPANE_WAYLAND
#include "sender/source/wayland/open_wayland.h"
#include "sender/source/wlroots/open_wlroots.h"
#endif

namespace airpane::sender {
namespace {

std::string_view variable(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

// The server is asked too, as sudo and ssh drop the session's variables.
bool uses_wayland(const SourceOptions& options) {
  if (options.name == "screen:x11") {
    if (options.screen.window || !x11_is_xwayland()) return false;
    throw Failure("this X display is Xwayland, whose screen is always black: use --source screen");
  }
  return options.name == "screen:wayland" || !variable("WAYLAND_DISPLAY").empty() ||
         variable("XDG_SESSION_TYPE") == "wayland" || x11_is_xwayland();
}

}  // namespace

bool names_screen(std::string_view source) {
  return source == "screen" || source == "screen:x11" || source == "screen:wayland";
}

std::unique_ptr<Screen> open_screen(const SourceOptions& options) {
  if (options.screen.monitor && options.screen.window)
    throw UsageError("give --monitor or --window, not both");
  if (options.screen.extend && (options.screen.monitor || options.screen.window))
    throw UsageError("--extend shows the monitor that it adds: leave out --monitor and --window");
  if (!uses_wayland(options)) return open_x11_screen(options.screen);
#ifdef AIRPANE_WAYLAND
  if (options.screen.allow_input && options.screen.window) {
    throw UsageError("on Wayland, input cannot be kept within one window: share a monitor, or use --extend");
  }
  if (options.screen.extend || options.screen.allow_input) {
    if (std::unique_ptr<Screen> screen = open_wlroots_screen(options.screen)) return screen;
  }
  return open_wayland_screen(options.screen);
#else
  throw Failure(
      "this desktop uses Wayland, which this build cannot capture: build with -DAIRPANE_WAYLAND=ON");
#endif
}

bool print_screen_lists(const SourceOptions& options) {
  if (!options.list_monitors && !options.list_windows) return false;
  if (options.name != "screen:x11" && uses_wayland(options)) {
    throw Failure(
        "on Wayland only the desktop can list these: --monitor pick or --window pick opens its chooser");
  }
  if (options.list_monitors) {
    for (const std::string& line : describe_x11_monitors()) fmt::print("{}\n", line);
  }
  if (options.list_windows) {
    for (const std::string& line : describe_x11_windows()) fmt::print("{}\n", line);
  }
  return true;
}

}  // namespace airpane::sender
