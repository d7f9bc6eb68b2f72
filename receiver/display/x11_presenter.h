#pragma once

#include <memory>

#include "receiver/display/presenter.h"

struct SDL_Window;

namespace airpane::receiver {

// Sends only what changed to the X server, in one request, from shared memory if the server is local.
// At 1:1 the server reads the canvas itself. Null unless this is an X11 window with 8-bit RGB pixels.
std::unique_ptr<Presenter> make_x11_presenter(SDL_Window* window);

}  // namespace airpane::receiver
