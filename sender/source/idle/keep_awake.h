#pragma once

#include <memory>

#include "sender/source/screen/screen.h"

namespace airpane::sender {

// The same screen. From when it is first watched until it is destroyed, the desktop is asked not to blank or
// lock it: a presenter talks for minutes without touching a key.
std::unique_ptr<Screen> keep_awake(std::unique_ptr<Screen> screen);

}  // namespace airpane::sender
