// What a study or the comparison found, as a page, as JSON and as text.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tools/lab/report/chart.h"

namespace airpane::lab {

// A published result, beside ours.
struct Claim {
  std::string key;
  std::string text;  // with the unit
  std::string published;
  double ours = kUnknown;
  std::optional<bool> agrees;  // nothing: the two cannot be held to each other
};

struct ResultColumn {
  static constexpr int kYesOrNo = -1;

  std::string_view key;
  std::string_view title;
  int decimals = 1;
};

struct ResultRow {
  std::string name;
  std::vector<double> values;  // one for each column
};

struct ResultTable {
  std::string_view key;
  std::string_view title;
  std::vector<ResultColumn> columns;
  std::vector<ResultRow> rows;
};

struct StudyReport {
  std::string title;
  std::string setting;  // what it ran on
  std::vector<Claim> claims;
  std::vector<ResultTable> tables;
  std::vector<Chart> charts;
  std::vector<std::string> assumptions;
};

// Adds a line in the next colour, with a dot at each point.
void add_curve(Chart& chart, std::string name, std::vector<Point> points);
// Along straight lines between the points. Unknown beyond them.
double value_at(std::vector<Point> points, double x);
// A claim's `agrees`, for a published range. Nothing if ours is unknown.
std::optional<bool> within(double ours, double lowest, double highest);

// One object: `claims` and each table are lists of flat objects.
std::string report_json(const StudyReport& report);
std::string report_text(const StudyReport& report);
// report.html, summary.json, and the charts alone as figure.svg.
void write_study_report(const StudyReport& report, const std::string& folder);
// So that a folder which cannot be made is known before the work, not after. Throws Failure.
void make_report_folder(const std::string& folder);

}  // namespace airpane::lab
