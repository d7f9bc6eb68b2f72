#pragma once

#include <cmath>
#include <limits>

namespace airpane::lab {

// A value that a run does not give. Every comparison with it is false.
inline constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();
inline bool known(double value) { return !std::isnan(value); }

}  // namespace airpane::lab
