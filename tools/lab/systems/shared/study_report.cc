#include "tools/lab/systems/shared/study_report.h"

#include <fmt/format.h>

#include <algorithm>

#include "common/base/errors.h"
#include "common/base/text.h"
#include "common/io/json_lines.h"
#include "tools/lab/report/page.h"
#include "tools/lab/report/run_files.h"

namespace airpane::lab {
namespace {

// Two fit the page's width.
constexpr Point kStudyPlot{500, 220};

std::string cell_text(const ResultColumn& column, double value) {
  if (!known(value)) return "-";
  if (column.decimals == ResultColumn::kYesOrNo) return value != 0 ? "yes" : "no";
  return fmt::format("{:.{}f}", value, column.decimals);
}

std::string ours_text(const Claim& claim) {
  const bool whole = std::abs(claim.ours) >= 100 || claim.ours == std::round(claim.ours);
  return cell_text({.decimals = whole ? 0 : 2}, claim.ours);
}

std::string_view verdict_of(const Claim& claim) {
  if (!claim.agrees) return "not comparable";
  return *claim.agrees ? "agrees" : "differs";
}

void append_object(std::string& list, const io::JsonLine& object) {
  if (!list.empty()) list += ",";
  list += object.text().substr(0, object.text().size() - 1);
}

std::string table_json(const ResultTable& table) {
  std::string list;
  for (const ResultRow& row : table.rows) {
    io::JsonLine object;
    object.add("name", row.name);
    for (size_t i = 0; i < table.columns.size(); ++i) {
      const ResultColumn& column = table.columns[i];
      const double value = row.values.at(i);
      if (column.decimals == ResultColumn::kYesOrNo) {
        object.add(column.key, value != 0);
      } else if (column.decimals == 0 && known(value) && value == std::round(value)) {
        object.add(column.key, std::llround(value));
      } else {
        object.add(column.key, value);
      }
    }
    append_object(list, object);
  }
  return fmt::format(R"(,"{}":[{}])", table.key, list);
}

std::string claims_html(const std::vector<Claim>& claims) {
  if (claims.empty()) return "";
  std::string html = R"(<h2>Published, and ours</h2><div class="scroll"><table class="claims"><thead><tr>)"
                     "<th>Claim</th><th>Published</th><th>Ours</th><th>Verdict</th></tr></thead>\n";
  for (const Claim& claim : claims) {
    html += fmt::format(R"(<tr><th scope="row">{}</th><td>{}</td><td>{}</td><td{}>{}</td></tr>)"
                        "\n",
                        escaped(claim.text), escaped(claim.published), ours_text(claim),
                        claim.agrees == false ? R"( class="differs")" : "", verdict_of(claim));
  }
  return html + "</table></div>\n";
}

std::string table_html(const ResultTable& table) {
  std::string html =
      fmt::format(R"(<h2>{}</h2><div class="scroll"><table><thead><tr><th></th>)", escaped(table.title));
  for (const ResultColumn& column : table.columns) html += fmt::format("<th>{}</th>", escaped(column.title));
  html += "</tr></thead>\n";
  for (const ResultRow& row : table.rows) {
    html += fmt::format(R"(<tr><th scope="row" class="name">{}</th>)", escaped(row.name));
    for (size_t i = 0; i < table.columns.size(); ++i)
      html += fmt::format("<td>{}</td>", cell_text(table.columns[i], row.values.at(i)));
    html += "</tr>\n";
  }
  return html + "</table></div>\n";
}

std::string study_page(const StudyReport& report) {
  std::string html = page_opening(report.title) + fmt::format("<p>{}</p>\n", escaped(report.setting)) +
                     claims_html(report.claims);
  for (const ResultTable& table : report.tables) html += table_html(table);
  html +=
      "<h2>Charts</h2>\n" + chart_row(report.charts, kStudyPlot) + "<h2>Method and assumptions</h2>\n<ul>\n";
  for (const std::string& assumption : report.assumptions)
    html += fmt::format("<li>{}</li>\n", escaped(assumption));
  return html + "</ul>\n</html>\n";
}

std::string study_figure(const StudyReport& report) {
  Drawing figure;
  double top = 8;
  double bottom = top;
  for (size_t i = 0; i < report.charts.size(); ++i) {
    if (i % 2 == 0) top = bottom;
    const Panel panel = draw_chart(report.charts[i], kStudyPlot);
    figure.place(panel.drawing, {i % 2 == 0 ? 0 : kStudyPlot.x, top});
    bottom = std::max(bottom, top + panel.size.y);
  }
  return figure.to_svg({2 * kStudyPlot.x, bottom}, report.title);
}

}  // namespace

void add_curve(Chart& chart, std::string name, std::vector<Point> points) {
  std::vector<double> no_margins(points.size(), kUnknown);
  chart.series.push_back({std::move(name),
                          {series_colour(chart.series.size())},
                          Shape::kLine,
                          std::move(points),
                          std::move(no_margins)});
}

double value_at(std::vector<Point> points, double x) {
  std::ranges::sort(points, {}, &Point::x);
  const auto above = std::ranges::lower_bound(points, x, {}, &Point::x);
  if (above == points.end()) return kUnknown;
  if (above->x == x) return above->y;
  if (above == points.begin()) return kUnknown;
  const Point below = *std::prev(above);
  return std::lerp(below.y, above->y, (x - below.x) / (above->x - below.x));
}

std::optional<bool> within(double ours, double lowest, double highest) {
  return known(ours) ? std::optional(ours >= lowest && ours <= highest) : std::nullopt;
}

std::string report_json(const StudyReport& report) {
  std::string json;
  append_object(json, io::JsonLine().add("title", report.title).add("setting", report.setting));
  json.pop_back();
  std::string claims;
  for (const Claim& claim : report.claims) {
    append_object(claims, io::JsonLine()
                              .add("key", claim.key)
                              .add("claim", claim.text)
                              .add("published", claim.published)
                              .add("ours", claim.ours)
                              .add("verdict", verdict_of(claim)));
  }
  json += fmt::format(R"(,"claims":[{}])", claims);
  for (const ResultTable& table : report.tables) json += table_json(table);
  return json + "}\n";
}

std::string report_text(const StudyReport& report) {
  std::string text = printable(report.setting) + "\n";
  for (const ResultTable& table : report.tables) {
    size_t width = 0;
    for (const ResultRow& row : table.rows) width = std::max(width, row.name.size());
    text += fmt::format("\n{}\n{:{}}", table.title, "", width);
    for (const ResultColumn& column : table.columns) text += fmt::format("  {}", column.key);
    for (const ResultRow& row : table.rows) {
      text += fmt::format("\n{:{}}", printable(row.name), width);
      for (size_t i = 0; i < table.columns.size(); ++i) {
        const ResultColumn& column = table.columns[i];
        text += fmt::format("  {:>{}}", cell_text(column, row.values.at(i)), column.key.size());
      }
    }
    text += "\n";
  }
  if (!report.claims.empty()) text += "\n";
  for (const Claim& claim : report.claims) {
    text += fmt::format("{}: {} (published: {}; {})\n", claim.text, ours_text(claim), claim.published,
                        verdict_of(claim));
  }
  return text;
}

void make_report_folder(const std::string& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) throw Failure("cannot make the folder '{}': {}", folder, error.message());
}

void write_study_report(const StudyReport& report, const std::string& folder) {
  const std::filesystem::path path(folder);
  write_whole_file(path / "report.html", study_page(report));
  write_whole_file(path / "summary.json", report_json(report));
  write_whole_file(path / "figure.svg", study_figure(report));
}

}  // namespace airpane::lab
