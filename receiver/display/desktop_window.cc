#include "receiver/display/desktop_window.h"

#include <SDL.h>

#include <utility>

#include "common/base/errors.h"
#include "common/base/log.h"
#include "receiver/display/monitors.h"
#include "receiver/display/native_display.h"
#include "receiver/display/texture_presenter.h"
#include "receiver/display/x11_presenter.h"

namespace airpane::receiver {
namespace {

constexpr Size kFirstWindowSize{1280, 720};
constexpr Size kSmallestWindowSize{320, 180};

Rect from_sdl(SDL_Rect area) { return {area.x, area.y, area.w, area.h}; }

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

std::optional<Request> request_of_key(const SDL_KeyboardEvent& key, bool needs_chord) {
  const auto holds = [&](int modifiers) { return (key.keysym.mod & modifiers) != 0; };
  const bool chord = holds(KMOD_CTRL) && holds(KMOD_ALT) && holds(KMOD_SHIFT);
  if (needs_chord ? !chord : holds(KMOD_CTRL | KMOD_ALT | KMOD_GUI)) return std::nullopt;
  // A layout with no Latin letters goes by the key's place.
  const bool latin = key.keysym.sym > 0 && key.keysym.sym < 0x80;
  const auto is = [&](SDL_Keycode symbol, SDL_Scancode place) {
    return latin ? key.keysym.sym == symbol : key.keysym.scancode == place;
  };
  if (is(SDLK_f, SDL_SCANCODE_F) || key.keysym.sym == SDLK_F11) return Request::kFullscreen;
  if (is(SDLK_h, SDL_SCANCODE_H) || key.keysym.sym == SDLK_F1) return Request::kHelp;
  if (is(SDLK_g, SDL_SCANCODE_G)) return Request::kGraphs;
  if (is(SDLK_b, SDL_SCANCODE_B)) return Request::kTint;
  if (is(SDLK_s, SDL_SCANCODE_S)) return Request::kSmooth;
  if (is(SDLK_q, SDL_SCANCODE_Q)) return Request::kClose;
  if (key.keysym.sym == SDLK_ESCAPE) return Request::kBack;
  return std::nullopt;
}

std::optional<Request> request_of_event(const SDL_Event& event, bool needs_chord) {
  if (event.type == SDL_QUIT) return Request::kClose;
  if (event.type == SDL_KEYDOWN && event.key.repeat == 0) return request_of_key(event.key, needs_chord);
  if (event.type == SDL_DISPLAYEVENT) return Request::kRedraw;
  if (event.type == SDL_WINDOWEVENT &&
      (event.window.event == SDL_WINDOWEVENT_EXPOSED || event.window.event == SDL_WINDOWEVENT_SIZE_CHANGED ||
       event.window.event == SDL_WINDOWEVENT_DISPLAY_CHANGED)) {
    return Request::kRedraw;
  }
  return std::nullopt;
}

}  // namespace

DesktopWindow::DesktopWindow(const WindowOptions& options, InputListener on_input)
    : input_(std::move(on_input)) {
  start_video();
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
  const int monitor = options.monitor ? find_monitor(*options.monitor) : 0;
  create_window(monitor);
  if (options.renderer == Renderer::kAuto && may_have_gpu()) {
    presenter_ = make_texture_presenter(window_, /*only_on_gpu=*/true);
    if (!presenter_) create_window(monitor);  // OpenGL has left its mark on the first
  }
  if (!presenter_ && options.renderer != Renderer::kGpu) presenter_ = make_x11_presenter(window_);
  if (!presenter_) presenter_ = make_texture_presenter(window_, /*only_on_gpu=*/false);
  event_fd_ = display_event_fd(window_);
  const bool desktop_chooses = options.fullscreen && !options.monitor && is_on_wayland(window_);
  if (!desktop_chooses) set_fullscreen(options.fullscreen);
  SDL_ShowWindow(window_);
  if (desktop_chooses) {
    cover_focused_monitor(window_);
    fullscreen_ = true;
  }
}

void DesktopWindow::create_window(int monitor) {
  if (window_ != nullptr) SDL_DestroyWindow(window_);
  own_size_ = fit_on_screen(kFirstWindowSize, usable_screen(monitor).size());
  const auto centred = static_cast<int>(SDL_WINDOWPOS_CENTERED_DISPLAY(monitor));
  window_ = SDL_CreateWindow("airpane", centred, centred, own_size_.width, own_size_.height,
                             SDL_WINDOW_HIDDEN | SDL_WINDOW_RESIZABLE | SDL_WINDOW_ALLOW_HIGHDPI);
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
    const std::optional<Request> request = request_of_event(event, input_on_);
    if (input_on_ && request && event.type == SDL_KEYDOWN) input_.release_all();  // of the chord
    if (request) return request;
    if (input_on_) input_.handle(event, placement_, scale());
  }
  return std::nullopt;
}

void DesktopWindow::set_input(bool on) {
  if (std::exchange(input_on_, on) == on) return;
  on ? SDL_StartTextInput() : SDL_StopTextInput();
  if (!on) input_.release_all();
}

double DesktopWindow::scale() const {
  return 1.0 * presenter_->window_size().width / std::max(bounds().width, 1);
}

std::optional<ScreenMode> DesktopWindow::screen() const {
  return describe_screen(SDL_GetWindowDisplayIndex(window_), scale());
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
