#pragma once

#include <string>
#include <vector>

#include "common/base/geometry.h"
#include "common/base/time.h"
#include "sender/source/x11/connection.h"

namespace airpane::sender::x11 {

struct Monitor {
  std::string name;
  Rect area;
  Duration period{};
};

// Empty if the window has gone.
Size size_of(const Connection& connection, Window window);
// Never empty: without RandR, the whole screen is one monitor. The primary comes first.
std::vector<Monitor> list_monitors(const Connection& connection);
// By name or by number from 1. Throws Failure, which lists them, if there is no such monitor.
const Monitor& find_monitor(const std::vector<Monitor>& monitors, const std::string& wanted);

}  // namespace airpane::sender::x11
