#pragma once

#include <string>
#include <vector>

#include "sender/source/x11/connection.h"

namespace airpane::sender::x11 {

struct TitledWindow {
  Window id = 0;
  std::string title;
};

// The programs' windows that are on the screen.
std::vector<TitledWindow> list_windows(const Connection& connection);
// By id, by title or part of one, or, for "pick", by the user's next click. Throws Failure unless
// exactly one window fits.
Window find_window(const Connection& connection, const std::string& wanted);

}  // namespace airpane::sender::x11
