#pragma once

#include <span>
#include <string>

#include "tools/lab/report/chart.h"
#include "tools/lab/report/summary.h"

namespace airpane::lab {

// One HTML file that loads nothing and runs no script.
std::string report_page(std::span<const Group> groups, const SummaryOptions& options, std::string_view title);

// For other pages in the same style: all up to the heading, and charts side by side.
std::string page_opening(std::string_view title);
std::string chart_row(const std::vector<Chart>& charts, Point plot);

}  // namespace airpane::lab
