// The X display that DISPLAY names. This is the folder's only header that is free of Xlib.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "sender/source/screen/screen.h"

namespace airpane::sender {

std::unique_ptr<Screen> open_x11_screen(const ScreenChoice& choice);
// Whether the server is Xwayland, whose root window is black whatever the desktop shows.
bool x11_is_xwayland();
// A line for each, fit for a terminal.
std::vector<std::string> describe_x11_monitors();
std::vector<std::string> describe_x11_windows();

}  // namespace airpane::sender
