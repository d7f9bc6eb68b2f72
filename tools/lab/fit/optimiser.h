// The least distortion under limits on rate, encoding time and power: by the model, and by looking.
#pragma once

#include <optional>

#include "tools/lab/fit/grid.h"

namespace airpane::lab {

struct CodingLimits {
  BitRate rate;
  Duration time{};   // for a frame
  double power = 1;  // a share of the power at full clock speed

  // The clock runs as fast as the power allows, as a slower one never helps.
  Duration time_at_full_speed() const { return scaled(time, sender::clock_speed_at(power)); }
};

struct OptimiserAnswer {
  std::optional<GridPoint> point;  // nothing if no setting that it tried kept to the limits
  int trials = 0;                  // the settings whose measurements it looked at
};

// Solves the model by SQP, tries the nearest setting, corrects the model by the result, and goes on.
// When a setting comes up twice, it tries those that the model may have misjudged.
OptimiserAnswer optimise(const Grid& grid, sender::CodingModel model, const CodingLimits& limits);
std::optional<GridPoint> best_on_grid(const Grid& grid, const CodingLimits& limits);

}  // namespace airpane::lab
