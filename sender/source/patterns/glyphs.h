#pragma once

#include <vector>

namespace airpane::sender::patterns {

// Letters are pen strokes on a grid whose y rises from the baseline.
inline constexpr double kCapitalHeight = 12;
inline constexpr double kSmallHeight = 9;

struct PenPoint {
  double x = 0;
  double y = 0;
};
using Stroke = std::vector<PenPoint>;

// Empty for a space, and for all that is not printable ASCII.
std::vector<Stroke> strokes_of(char letter);

}  // namespace airpane::sender::patterns
