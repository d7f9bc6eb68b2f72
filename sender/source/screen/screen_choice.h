#pragma once

#include <optional>
#include <string>

#include "common/base/geometry.h"

namespace airpane::sender {

// What to show. With nothing set, it is the primary monitor.
struct ScreenChoice {
  std::optional<std::string> monitor;  // a name, a number from 1, or "all"; on Wayland, "pick"
  std::optional<std::string> window;   // an id, part of a title, or "pick"
  std::optional<Rect> region;          // within the monitor or window, if one is chosen
  bool no_dmabuf = false;              // on Wayland, take frames only in shared memory
  bool extend = false;                 // add a monitor, and show that
  bool allow_input = false;
};

}  // namespace airpane::sender
