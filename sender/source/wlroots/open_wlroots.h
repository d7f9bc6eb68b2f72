#pragma once

#include <memory>

#include "sender/source/screen/screen.h"

namespace airpane::sender {

// A monitor of sway or its kin, straight from the compositor; null on any other. Their portal can neither be
// told which monitor to share nor tell which it does, and --extend and --allow-input must know.
std::unique_ptr<Screen> open_wlroots_screen(const ScreenChoice& choice);

}  // namespace airpane::sender
