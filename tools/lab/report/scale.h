// One axis: round limits and ticks, and the way from a value to a pixel.
#pragma once

#include <string>
#include <vector>

#include "tools/lab/report/time_series.h"

namespace airpane::lab {

enum class Spacing {
  kLinear,  // from zero, or below it, to a round value
  kExact,   // linear, over just the values given
  kLogarithmic,
  kLogarithmicIfWide,
};

class Scale {
 public:
  // `values` may be unknown or empty: the scale then runs from 0 to 1.
  Scale(Spacing spacing, Span values, Span pixels);

  // Values beyond the limits are drawn at them.
  double pixel(double value) const;
  const std::vector<double>& ticks() const { return ticks_; }
  bool logarithmic() const { return logarithmic_; }

 private:
  void lay_out_linear(Span values, bool round_limits);
  void lay_out_logarithmic(Span values);

  Span pixels_;
  Span limits_;
  bool logarithmic_ = false;
  std::vector<double> ticks_;
};

}  // namespace airpane::lab
