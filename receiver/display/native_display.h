// What SDL does not offer about the connection to an X server or a Wayland compositor.
#pragma once

struct SDL_Window;

namespace airpane::receiver {

// From now on, the Xlib call that finds its server gone throws Failure instead of ending the process.
void throw_when_x_server_is_lost();
// After that, Xlib and SDL are in no state to be called, not even to clean up.
bool x_server_was_lost();

// Readable when events arrive; negative if this video driver has no such thing.
int display_event_fd(SDL_Window* window);
// Throws Failure if the Wayland compositor has gone, which SDL reports as a wish to quit.
void check_compositor(SDL_Window* window);
// Holding it off also ends one that is already on, under X11.
void hold_screensaver_off(SDL_Window* window, bool held_off);
bool is_on_wayland(SDL_Window* window);
// Asks a Wayland compositor for full screen, on a monitor of its own choice. SDL always names one.
void cover_focused_monitor(SDL_Window* window);
// True on an X server where nobody would answer a request for full screen.
bool lacks_window_manager(SDL_Window* window);

}  // namespace airpane::receiver
