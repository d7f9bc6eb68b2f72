// What report and measure both do with their runs: write the page, and hold the figures to limits.
#pragma once

#include <filesystem>
#include <map>
#include <span>
#include <string>

#include "common/base/command_line.h"
#include "tools/lab/report/summary.h"

namespace airpane::lab {

inline constexpr std::string_view kPageFile = "report.html";
inline constexpr std::string_view kSummaryFile = "summary.json";

struct ReportOptions {
  SummaryOptions summary;
  std::string title = "airpane latency report";
  bool json = false;
  std::map<std::string_view, std::optional<double>> limits;  // by flag
};

// Declares --title, --warmup, --budget, --json and the limits, such as --max-p99.
void add_report_flags(Command command, ReportOptions& options);

// `out` is an .html file, or a folder for the page and the summary. Prints each group's main figures.
// Once all is written, throws Failure if a group breaks a limit.
void write_report(std::span<const Run> runs, const std::filesystem::path& out, const ReportOptions& options);

}  // namespace airpane::lab
