#pragma once

#include "common/base/geometry.h"

namespace airpane {

// A receiver's screen. The defaults stand for one that reports none.
struct ScreenMode {
  Size size{1920, 1080};  // in real pixels
  double scale = 1;       // pixels to a point
  double hertz = 60;

  bool operator==(const ScreenMode&) const = default;
};

}  // namespace airpane
