#pragma once

#include <span>
#include <string>

#include "tools/lab/report/summary.h"

namespace airpane::lab {

// One HTML file that loads nothing and runs no script.
std::string report_page(std::span<const Group> groups, const SummaryOptions& options, std::string_view title);

}  // namespace airpane::lab
