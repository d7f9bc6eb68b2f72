// The figures of a run, and of a group of repeats. docs/measuring.md defines each.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "tools/lab/report/frame_outcomes.h"

namespace airpane::lab {

struct SummaryOptions {
  double warmup_s = 0;  // what comes before is plotted, but is in no figure
  std::optional<double> budget_ms;
};

struct Figure {
  std::string_view section;
  std::string_view key;
  std::string_view title;
  std::string_view unit;
  double value = kUnknown;
  double margin = kUnknown;     // of the 95% confidence interval, over repeats
  std::optional<int> decimals;  // in place of three significant digits
};

// Always the same keys in the same order.
struct Summary {
  std::vector<Figure> figures;

  const Figure& figure(std::string_view key) const;
  double operator[](std::string_view key) const { return figure(key).value; }
};

Summary summarise(const Run& run, const SummaryOptions& options = {});

// Runs with the same label. It borrows them.
struct Group {
  std::vector<const Run*> runs;
  std::vector<Summary> summaries;
  Summary mean;

  const Run& first() const { return *runs.front(); }
};

std::vector<Group> group_runs(std::span<const Run> runs, const SummaryOptions& options);

// The text of summary.json. Its top level has the first group's figures.
std::string summary_json(std::span<const Group> groups);

// "12.3", or "12.3 ± 0.4" over repeats, or a dash.
std::string figure_text(const Figure& figure);

}  // namespace airpane::lab
