#pragma once

#include <memory>

#include "sender/source/screen/screen.h"

namespace airpane::sender {

// The screen, through the desktop portal and PipeWire. It fails at once if there is no portal. The
// user is asked for consent once watching begins, so the question never blocks the caller.
std::unique_ptr<Screen> open_wayland_screen(const ScreenChoice& choice);

}  // namespace airpane::sender
