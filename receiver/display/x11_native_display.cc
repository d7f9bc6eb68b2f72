#include "common/base/errors.h"
#include "receiver/display/native_display.h"

// Last, as Xlib defines macros such as None.
#include <SDL_syswm.h>
#include <X11/Xlib.h>
#include <X11/extensions/scrnsaver.h>
#include <wayland-client-core.h>

namespace airpane::receiver {
namespace {

bool server_lost = false;

SDL_SysWMinfo native_handles(SDL_Window* window) {
  SDL_SysWMinfo handles{};
  SDL_VERSION(&handles.version)
  if (SDL_GetWindowWMInfo(window, &handles) == SDL_FALSE) handles.subsystem = SDL_SYSWM_UNKNOWN;
  return handles;
}

}  // namespace

void throw_when_x_server_is_lost() {
  // Xlib calls exit() if this returns. XSetIOErrorExitHandler could prevent that, but SDL would then
  // wait for ever for events of the dead server.
  XSetIOErrorHandler([](Display* display) -> int {
    server_lost = true;
    throw Failure("lost the connection to the X server {}", DisplayString(display));
  });
}

bool x_server_was_lost() { return server_lost; }

int display_event_fd(SDL_Window* window) {
  const SDL_SysWMinfo handles = native_handles(window);
  if (handles.subsystem == SDL_SYSWM_X11) return ConnectionNumber(handles.info.x11.display);
  if (handles.subsystem == SDL_SYSWM_WAYLAND) return wl_display_get_fd(handles.info.wl.display);
  return -1;
}

void check_compositor(SDL_Window* window) {
  const SDL_SysWMinfo handles = native_handles(window);
  if (handles.subsystem != SDL_SYSWM_WAYLAND) return;
  if (const int error = wl_display_get_error(handles.info.wl.display)) {
    throw Failure("lost the connection to the Wayland compositor: {}", errno_text(error));
  }
}

void hold_screensaver_off(SDL_Window* window, bool held_off) {
  const SDL_SysWMinfo handles = native_handles(window);
  Display* display = handles.subsystem == SDL_SYSWM_X11 ? handles.info.x11.display : nullptr;
  if (held_off) {
    if (display != nullptr) XResetScreenSaver(display);
    SDL_DisableScreenSaver();
    return;
  }
  SDL_EnableScreenSaver();
  // With no screensaver service on D-Bus, SDL suspends the X server's own, and never resumes it.
  int first_event = 0;
  int first_error = 0;
  if (display != nullptr && XScreenSaverQueryExtension(display, &first_event, &first_error) != 0) {
    XScreenSaverSuspend(display, False);
  }
}

bool is_on_wayland(SDL_Window* window) { return native_handles(window).subsystem == SDL_SYSWM_WAYLAND; }

void cover_focused_monitor(SDL_Window* window) {
  constexpr uint32_t kSetFullscreen = 11;  // the request's number in xdg_toplevel, a stable protocol
  const SDL_SysWMinfo handles = native_handles(window);
  if (handles.info.wl.xdg_toplevel == nullptr) {
    SDL_SetWindowFullscreen(window, SDL_WINDOW_FULLSCREEN_DESKTOP);
    return;
  }
  wl_proxy_marshal(reinterpret_cast<wl_proxy*>(handles.info.wl.xdg_toplevel), kSetFullscreen, nullptr);
  // SDL learns of it from the compositor's answer, as it does when the user asks the desktop.
  wl_display_roundtrip(handles.info.wl.display);
}

bool lacks_window_manager(SDL_Window* window) {
  const SDL_SysWMinfo handles = native_handles(window);
  if (handles.subsystem != SDL_SYSWM_X11) return false;
  Display* display = handles.info.x11.display;
  XWindowAttributes root{};
  XGetWindowAttributes(display, DefaultRootWindow(display), &root);
  return (root.all_event_masks & SubstructureRedirectMask) == 0;
}

}  // namespace airpane::receiver
