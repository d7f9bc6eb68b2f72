#include "receiver/display/desktop_window.h"

#include <SDL.h>

#include <cstdlib>
#include <string_view>
#include <utility>

#include "common/base/errors.h"
#include "common/base/log.h"
#include "receiver/display/native_display.h"
#include "receiver/display/texture_presenter.h"
#include "receiver/display/x11_presenter.h"

namespace airpane::receiver {
namespace {

constexpr Size kFirstWindowSize{1280, 720};
constexpr Size kSmallestWindowSize{320, 180};

Rect from_sdl(SDL_Rect area) { return {area.x, area.y, area.w, area.h}; }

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

// What a window can take of `screen`: `wanted` if that fits, else the same shape with room to spare.
Size fit_on_screen(Size wanted, Size screen) {
  if (wanted.width > screen.width || wanted.height > screen.height) {
    wanted = letterbox(wanted, {screen.width * 9 / 10, screen.height * 9 / 10}).size();
  }
  return {std::max(wanted.width, std::min(kSmallestWindowSize.width, screen.width)),
          std::max(wanted.height, std::min(kSmallestWindowSize.height, screen.height))};
}

Rect usable_screen(int display) {
  SDL_Rect area{0, 0, kFirstWindowSize.width, kFirstWindowSize.height};
  SDL_GetDisplayUsableBounds(display, &area);
  return from_sdl(area);
}

std::optional<Request> request_of_key(const SDL_KeyboardEvent& key) {
  if (key.repeat != 0 || (key.keysym.mod & (KMOD_CTRL | KMOD_ALT | KMOD_GUI)) != 0) return std::nullopt;
  // A layout with no Latin letters goes by the key's place.
  const bool latin = key.keysym.sym > 0 && key.keysym.sym < 0x80;
  const auto is = [&](SDL_Keycode symbol, SDL_Scancode place) {
    return latin ? key.keysym.sym == symbol : key.keysym.scancode == place;
  };
  if (is(SDLK_f, SDL_SCANCODE_F) || key.keysym.sym == SDLK_F11) return Request::kFullscreen;
  if (is(SDLK_h, SDL_SCANCODE_H) || key.keysym.sym == SDLK_F1) return Request::kHelp;
  if (is(SDLK_g, SDL_SCANCODE_G)) return Request::kGraphs;
  if (is(SDLK_b, SDL_SCANCODE_B)) return Request::kTint;
  if (is(SDLK_q, SDL_SCANCODE_Q)) return Request::kClose;
  if (key.keysym.sym == SDLK_ESCAPE) return Request::kBack;
  return std::nullopt;
}

std::optional<Request> request_of_event(const SDL_Event& event) {
  if (event.type == SDL_QUIT) return Request::kClose;
  if (event.type == SDL_KEYDOWN) return request_of_key(event.key);
  if (event.type == SDL_WINDOWEVENT &&
      (event.window.event == SDL_WINDOWEVENT_EXPOSED || event.window.event == SDL_WINDOWEVENT_SIZE_CHANGED)) {
    return Request::kRedraw;
  }
  return std::nullopt;
}

}  // namespace

DesktopWindow::DesktopWindow(const WindowOptions& options) {
  set_hints();
  throw_when_x_server_is_lost();
  if (SDL_InitSubSystem(SDL_INIT_VIDEO) != 0) throw no_display();
  try {
    open(options);
  } catch (const Failure&) {
    close();
    throw;
  }
}

DesktopWindow::~DesktopWindow() { close(); }

void DesktopWindow::open(const WindowOptions& options) {
  SDL_StopTextInput();  // an input method would swallow the keys
  create_window();
  if (options.renderer == Renderer::kAuto && may_have_gpu()) {
    presenter_ = make_texture_presenter(window_, /*only_on_gpu=*/true);
    if (!presenter_) create_window();  // OpenGL has left its mark on the first
  }
  if (!presenter_ && options.renderer != Renderer::kGpu) presenter_ = make_x11_presenter(window_);
  if (!presenter_) presenter_ = make_texture_presenter(window_, /*only_on_gpu=*/false);
  event_fd_ = display_event_fd(window_);
  set_fullscreen(options.fullscreen);
  SDL_ShowWindow(window_);
}

void DesktopWindow::create_window() {
  if (window_ != nullptr) SDL_DestroyWindow(window_);
  own_size_ = fit_on_screen(kFirstWindowSize, usable_screen(0).size());
  window_ =
      SDL_CreateWindow("airpane", SDL_WINDOWPOS_CENTERED, SDL_WINDOWPOS_CENTERED, own_size_.width,
                       own_size_.height, SDL_WINDOW_HIDDEN | SDL_WINDOW_RESIZABLE | SDL_WINDOW_ALLOW_HIGHDPI);
  if (window_ == nullptr)
    throw Failure("cannot open a window: {}; --headless runs without one", SDL_GetError());
}

void DesktopWindow::close() {
  try {
    presenter_.reset();
    if (x_server_was_lost()) return;
    if (window_ != nullptr) SDL_DestroyWindow(window_);
    SDL_QuitSubSystem(SDL_INIT_VIDEO);
  } catch (const Failure& failure) {
    logging::debug("while closing the window: {}", failure.what());
  }
}

std::optional<Request> DesktopWindow::next_request() {
  SDL_PumpEvents();
  SDL_Event event;
  while (SDL_PeepEvents(&event, 1, SDL_GETEVENT, SDL_FIRSTEVENT, SDL_LASTEVENT) > 0) {
    if (event.type == SDL_QUIT) check_compositor(window_);
    if (const std::optional<Request> request = request_of_event(event)) return request;
  }
  return std::nullopt;
}

void DesktopWindow::set_fullscreen(bool wanted) {
  if (std::exchange(fullscreen_, wanted) == wanted) return;
  if (bounds_before_covering_) {
    set_bounds(*bounds_before_covering_);
    bounds_before_covering_.reset();
  } else if (wanted && lacks_window_manager(window_)) {
    bounds_before_covering_ = bounds();
    SDL_Rect screen{};
    SDL_GetDisplayBounds(SDL_GetWindowDisplayIndex(window_), &screen);
    set_bounds(from_sdl(screen));
    SDL_RaiseWindow(window_);
  } else {
    SDL_SetWindowFullscreen(window_, wanted ? SDL_WINDOW_FULLSCREEN_DESKTOP : 0);
  }
}

void DesktopWindow::fit_to(Size picture) {
  const Rect now = bounds();
  if (fullscreen_ || now.size() != own_size_) return;
  // Wayland sizes windows in points, of several pixels each on a HiDPI screen.
  const Size pixels = presenter_->window_size();
  const Size points{picture.width * now.width / pixels.width, picture.height * now.height / pixels.height};
  const Rect screen = usable_screen(SDL_GetWindowDisplayIndex(window_));
  own_size_ = fit_on_screen(points, screen.size());
  if (own_size_ == now.size()) return;
  const auto about_centre = [](int start, int old_length, int length, int lowest, int end) {
    return std::max(lowest, std::min(start + (old_length - length) / 2, end - length));
  };
  set_bounds({about_centre(now.x, now.width, own_size_.width, screen.x, screen.right()),
              about_centre(now.y, now.height, own_size_.height, screen.y, screen.bottom()), own_size_.width,
              own_size_.height});
}

void DesktopWindow::set_title(const std::string& title) { SDL_SetWindowTitle(window_, title.c_str()); }

void DesktopWindow::set_pointer_hidden(bool hidden) { SDL_ShowCursor(hidden ? SDL_DISABLE : SDL_ENABLE); }

void DesktopWindow::set_screensaver_held_off(bool held_off) { hold_screensaver_off(window_, held_off); }

Rect DesktopWindow::bounds() const {
  Rect area;
  SDL_GetWindowPosition(window_, &area.x, &area.y);
  SDL_GetWindowSize(window_, &area.width, &area.height);
  return area;
}

void DesktopWindow::set_bounds(Rect area) {
  const Rect now = bounds();
  // SDL waits for each to take effect, and for its whole time limit if nothing changes.
  if (area.size() != now.size()) SDL_SetWindowSize(window_, area.width, area.height);
  if (area.x != now.x || area.y != now.y) SDL_SetWindowPosition(window_, area.x, area.y);
}

}  // namespace airpane::receiver
