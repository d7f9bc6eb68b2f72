// Chooses between the X11 and Wayland back ends.
#pragma once

#include <memory>
#include <string_view>

#include "sender/source/open_source.h"
#include "sender/source/screen/screen.h"

namespace airpane::sender {

// True of screen, screen:x11 and screen:wayland.
bool names_screen(std::string_view source);
std::unique_ptr<Screen> open_screen(const SourceOptions& options);

}  // namespace airpane::sender
