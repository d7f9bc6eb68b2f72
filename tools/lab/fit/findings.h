// What `airpane-lab fit` shows.
#pragma once

#include <string>
#include <string_view>

#include "tools/lab/fit/optimiser.h"

namespace airpane::lab {

// The fit, the answer under `limits` beside the grid's best, and the gap between them under other limits.
std::string findings_text(const Grid& grid, const sender::CodingModel& model, const CodingLimits& limits);
// Model against measurement, as SVG.
std::string findings_figure(const Grid& grid, const sender::CodingModel& model, std::string_view clip);

// A rate this far from the grid's lowest (0) to its highest (1), on a logarithmic scale.
BitRate rate_across(const Grid& grid, double share);

}  // namespace airpane::lab
