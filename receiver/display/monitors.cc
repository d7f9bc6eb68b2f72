#include "receiver/display/monitors.h"

#include <SDL.h>

#include <cmath>
#include <cstdlib>
#include <cstring>
#include <string_view>

#include "common/base/errors.h"
#include "common/base/text.h"
#include "receiver/display/native_display.h"

namespace airpane::receiver {
namespace {

std::string_view environment(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

// The environment overrides each of these.
void set_hints() {
  SDL_SetHint(SDL_HINT_APP_NAME, "airpane");
  SDL_SetHint(SDL_HINT_NO_SIGNAL_HANDLERS, "1");
  SDL_SetHint(SDL_HINT_VIDEO_ALLOW_SCREENSAVER, "1");
  SDL_SetHint(SDL_HINT_SCREENSAVER_INHIBIT_ACTIVITY_NAME, "Showing a remote screen");
  SDL_SetHint(SDL_HINT_VIDEO_MINIMIZE_ON_FOCUS_LOSS, "0");
  // SDL would otherwise turn the desktop's compositor off, even for a small window.
  SDL_SetHint(SDL_HINT_VIDEO_X11_NET_WM_BYPASS_COMPOSITOR, "0");
  // SDL tries X11 first, but XWayland blurs the picture on a HiDPI screen.
  const bool wayland = !environment("WAYLAND_DISPLAY").empty();
  const bool x11 = !environment("DISPLAY").empty();
  const char* desktop = wayland ? "wayland,x11" : "x11";
  SDL_SetHint(SDL_HINT_VIDEODRIVER, wayland || x11 ? desktop : "kmsdrm");
}

Failure no_display() {
  std::string cause = "neither DISPLAY nor WAYLAND_DISPLAY is set";
  for (const char* name : {"DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER"}) {
    if (!environment(name).empty())
      cause = fmt::format("no display answers at {}={}", name, environment(name));
  }
  return Failure("cannot open a window: {}; --headless runs without one", cause);
}

std::string monitor_name(int index) {
  const char* name = SDL_GetDisplayName(index);
  return printable(name != nullptr ? name : "");
}

}  // namespace

void start_video() {
  set_hints();
  throw_when_x_server_is_lost();
  if (SDL_InitSubSystem(SDL_INIT_VIDEO) != 0) throw no_display();
}

int find_monitor(const std::string& wanted) {
  const bool is_number = wanted.find_first_not_of("0123456789") == std::string::npos;
  std::vector<int> matches;
  std::string known;
  for (int index = 0; index < SDL_GetNumVideoDisplays(); ++index) {
    const std::string name = monitor_name(index);
    if (is_number ? wanted == std::to_string(index + 1) : strcasecmp(name.c_str(), wanted.c_str()) == 0)
      return index;
    if (!is_number && strcasestr(name.c_str(), wanted.c_str()) != nullptr) matches.push_back(index);
    known += fmt::format("{}{} ({})", known.empty() ? "" : ", ", index + 1, name);
  }
  if (matches.size() == 1) return matches.front();
  throw Failure("there is {} monitor \"{}\": choose from {}", matches.empty() ? "no" : "more than one",
                wanted, known);
}

std::optional<ScreenMode> describe_screen(int index, double scale) {
  SDL_DisplayMode desktop{};
  if (SDL_GetDesktopDisplayMode(index, &desktop) != 0 || desktop.w <= 0) return std::nullopt;
  ScreenMode screen{.size = {static_cast<int>(std::lround(desktop.w * scale)),
                             static_cast<int>(std::lround(desktop.h * scale))},
                    .scale = scale};
  if (desktop.refresh_rate > 0) screen.hertz = desktop.refresh_rate;
  // Wayland gives the desktop in points, which a fractional scale has rounded. One of the modes has the
  // pixels.
  constexpr int kRounding = 4;
  for (int i = 0; scale != std::floor(scale) && i < SDL_GetNumDisplayModes(index); ++i) {
    SDL_DisplayMode mode{};
    SDL_GetDisplayMode(index, i, &mode);
    if (std::abs(mode.w - screen.size.width) <= kRounding &&
        std::abs(mode.h - screen.size.height) <= kRounding) {
      screen.size = {mode.w, mode.h};
      break;
    }
  }
  return screen;
}

std::vector<std::string> describe_monitors() {
  start_video();
  std::vector<std::string> lines;
  for (int index = 0; index < SDL_GetNumVideoDisplays(); ++index) {
    SDL_Rect area{};
    SDL_GetDisplayBounds(index, &area);
    lines.push_back(fmt::format("{}  {:<12} {}x{}+{}+{}", index + 1, monitor_name(index), area.w, area.h,
                                area.x, area.y));
  }
  SDL_QuitSubSystem(SDL_INIT_VIDEO);
  return lines;
}

}  // namespace airpane::receiver
