#include "tools/lab/report/page.h"

#include <fmt/format.h>
#include <openssl/evp.h>

#include <algorithm>
#include <utility>

#include "tools/lab/report/run_charts.h"

namespace airpane::lab {
namespace {

constexpr double kPageWidth = 1000;

constexpr std::string_view kPageHead = R"(<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>
body { font: 15px/1.45 Helvetica, Arial, sans-serif; color: #222; background: #fff; max-width: 1000px; margin: 32px auto; padding: 0 16px; }
h1 { font-size: 26px; margin: 0 0 8px; overflow-wrap: anywhere; }
h2 { font-size: 19px; margin: 32px 0 12px; padding-bottom: 4px; border-bottom: 1px solid #ccc; break-after: avoid; }
p, li { color: #444; margin: 4px 0; overflow-wrap: anywhere; }
code { font-size: 13px; }
svg { display: block; max-width: 100%; height: auto; margin-bottom: 8px; break-inside: avoid; }
.pair { display: flex; flex-wrap: wrap; }
figure { margin: 0 0 20px; break-inside: avoid; }
figure img { display: block; max-width: 100%; }
.sides { display: grid; grid-template-columns: 1fr 1fr; gap: 8px; font-size: 13px; font-weight: bold; margin-top: 6px; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 3px 12px; text-align: right; border-bottom: 1px solid #e6e6e6; }
td { white-space: nowrap; }
th:first-child { text-align: left; padding-left: 0; overflow-wrap: anywhere; }
th[scope=row] { font-weight: normal; }
thead th { border-bottom-color: #999; }
.figures { display: grid; gap: 20px 32px; font-size: 14px; }
.figures table { width: 100%; }
.figures td { width: 130px; }
.figures th:first-child { min-width: 240px; }
.narrow { grid-template-columns: repeat(auto-fit, minmax(400px, 1fr)); }
.headline { width: 100%; margin-top: 20px; }
.headline thead th { font-size: 13px; font-weight: normal; color: #555; }
.headline td { font-size: 18px; font-weight: bold; padding-block: 7px; }
.claims { width: 100%; }
.differs { color: #c1121f; font-weight: bold; }
.name { white-space: nowrap; }
.key { display: inline-block; width: 11px; height: 11px; margin-right: 7px; border-radius: 2px; }
</style>
)";

constexpr std::string_view kMethod = R"(<h2>How it is counted</h2>
<ul>
<li>Latency runs from a frame's capture until it is presented. It leaves out the scan-out of both displays.</li>
<li>A missed frame stays in the percentiles: it waits until a later frame is presented. It counts as late, as does
a frame over its budget. Frames in which nothing changed, and refinements of a frame, are not counted.</li>
<li>Percentiles are by nearest rank. PSNR and SSIM compare each picture received with its source frame, over R, G and B.</li>
<li>The video rate counts coded bytes, with no headers or retransmissions. Capacity includes IP and UDP headers.</li>
)";

std::string coloured_label(std::span<const Group> groups, size_t index) {
  return fmt::format(R"(<span class="key" style="background:{}"></span>{})", series_colour(index),
                     escaped(groups[index].first().label));
}

bool any_known(std::span<const Group> groups, std::string_view key) {
  return std::ranges::any_of(groups, [&](const Group& group) { return known(group.mean[key]); });
}

std::string with_unit(std::string_view title, std::string_view unit) {
  return escaped(unit.empty() ? std::string(title) : fmt::format("{} ({})", title, unit));
}

std::string headline_table(std::span<const Group> groups) {
  std::vector<std::pair<std::string_view, std::string_view>> columns{{"latency_p50_ms", "Median latency"},
                                                                     {"latency_p95_ms", "p95"},
                                                                     {"latency_p99_ms", "p99"},
                                                                     {"screen_p50_ms", "Black-box median"},
                                                                     {"late_percent", "Late frames"},
                                                                     {"psnr_mean_db", "Mean PSNR"},
                                                                     {"ssim_mean", "Mean SSIM"},
                                                                     {"rate_mbit", "Video rate"}};
  std::erase_if(columns, [&](const auto& column) { return !any_known(groups, column.first); });
  std::string html = R"(<div class="scroll"><table class="headline"><thead><tr><th>Run</th>)";
  for (const auto& [key, title] : columns)
    html += fmt::format("<th>{}</th>", with_unit(title, groups[0].mean.figure(key).unit));
  html += "</tr></thead>\n";
  for (size_t index = 0; index < groups.size(); ++index) {
    html += fmt::format(R"(<tr><th scope="row">{}</th>)", coloured_label(groups, index));
    for (const auto& [key, title] : columns)
      html += fmt::format("<td>{}</td>", figure_text(groups[index].mean.figure(key)));
    html += "</tr>\n";
  }
  return html + "</table></div>\n";
}

std::string section_table(std::span<const Group> groups, std::string_view section) {
  std::string rows;
  for (const Figure& figure : groups[0].mean.figures) {
    if (figure.section != section || !any_known(groups, figure.key)) continue;
    rows += fmt::format(R"(<tr><th scope="row" title="{}">{}</th>)", figure.key,
                        with_unit(figure.title, figure.unit));
    for (const Group& group : groups)
      rows += fmt::format("<td>{}</td>", figure_text(group.mean.figure(figure.key)));
    rows += "</tr>\n";
  }
  std::string head = fmt::format("<th>{}</th>", section);
  for (size_t index = 0; index < groups.size(); ++index)
    head += fmt::format("<th>{}</th>", groups.size() > 1 ? coloured_label(groups, index) : "");
  return rows.empty()
             ? ""
             : fmt::format(R"(<div class="scroll"><table><thead><tr>{}</tr></thead>{}</table></div>)", head,
                           rows);
}

std::string figure_table(std::span<const Group> groups) {
  std::string html =
      fmt::format(R"(<h2>All figures</h2><div class="figures{}">)", groups.size() == 1 ? " narrow" : "");
  std::string_view section;
  for (const Figure& figure : groups[0].mean.figures) {
    if (std::exchange(section, figure.section) != figure.section) html += section_table(groups, section);
  }
  return html + "</div>\n";
}

std::string settings_list(std::span<const Group> groups) {
  std::string html;
  for (size_t index = 0; index < groups.size(); ++index) {
    const Group& group = groups[index];
    std::string facts = group.first().notes.settings.empty()
                            ? ""
                            : fmt::format("<code>{}</code> ", escaped(group.first().notes.settings));
    if (group.runs.size() > 1) facts += fmt::format("({} repeats) ", group.runs.size());
    if (group.first().sent.empty())
      facts += "Without the sender's statistics, missed frames are told from gaps in the numbers.";
    if (group.first().received.empty()) facts += "Without the receiver's statistics, there are no latencies.";
    if (!facts.empty())
      html +=
          fmt::format("<p>{}{}</p>\n", groups.size() > 1 ? coloured_label(groups, index) + ": " : "", facts);
  }
  return html;
}

std::string stage_bars(std::span<const Group> groups) {
  const BarChart chart = stage_chart(groups);
  if (chart.bars.empty()) return "";
  const Panel panel = draw_bars(chart, kPageWidth);
  return panel.drawing.to_svg(panel.size, chart.title);
}

std::string base64(std::string_view bytes) {
  std::string text((bytes.size() + 2) / 3 * 4, '\0');
  EVP_EncodeBlock(reinterpret_cast<unsigned char*>(text.data()),
                  reinterpret_cast<const unsigned char*>(bytes.data()), static_cast<int>(bytes.size()));
  return text;
}

// Of each group, the worst of all its repeats.
std::string worst_frames(std::span<const Group> groups) {
  std::string html;
  for (size_t index = 0; index < groups.size(); ++index) {
    const WorstFrame* worst = nullptr;
    for (const Run* run : groups[index].runs) {
      if (run->worst && (worst == nullptr || run->worst->quality.ssim < worst->quality.ssim))
        worst = &*run->worst;
    }
    if (worst == nullptr) continue;
    html += fmt::format(
        R"(<figure><figcaption>{}Frame {}: SSIM {:.4f}, PSNR {:.1f} dB</figcaption>)"
        R"(<div class="sides"><span>Source</span><span>As received</span></div>)"
        R"(<img alt="The source frame, and beside it the picture received" src="data:image/png;base64,{}"></figure>)"
        "\n",
        groups.size() > 1 ? coloured_label(groups, index) + ". " : "", worst->frame, worst->quality.ssim,
        worst->quality.psnr_db, base64(worst->png));
  }
  if (html.empty()) return "";
  return html +
         "<p>This frame had the lowest SSIM, before refinement. If it is shown shrunk, its worst part is "
         "outlined, and comes below at full size.</p>\n";
}

std::string titled(std::string_view title, const std::string& body) {
  return body.empty() ? "" : fmt::format("<h2>{}</h2>\n{}", title, body);
}

std::string method_notes(std::span<const Group> groups, const SummaryOptions& options) {
  std::string html(kMethod);
  if (std::ranges::any_of(groups, [](const Group& group) { return group.runs.size() > 1; })) {
    html +=
        "<li>With repeats, a figure is the mean of the runs' figures ± its 95% confidence interval "
        "(Student's t). "
        "Distributions pool all repeats; charts against time show the first.</li>\n";
  }
  if (options.warmup_s > 0)
    html += fmt::format(
        "<li>The first {} s are plotted against time, but are in no figure or distribution.</li>\n",
        options.warmup_s);
  if (!any_known(groups, "budget_ms"))
    html += "<li>No budget is known, so only missed frames are late.</li>\n";
  return html + "</ul>\n";
}

}  // namespace

std::string chart_row(const std::vector<Chart>& charts, Point plot) {
  std::string html;
  for (const Chart& chart : charts) {
    if (chart.empty()) continue;
    const Panel panel = draw_chart(chart, plot);
    html += panel.drawing.to_svg(panel.size, chart.title);
  }
  return html.empty() ? "" : fmt::format(R"(<div class="pair">{}</div>)", html);
}

std::string page_opening(std::string_view title) {
  return fmt::format("{0}<title>{1}</title>\n<h1>{1}</h1>\n", kPageHead, escaped(title));
}

std::string report_page(std::span<const Group> groups, const SummaryOptions& options,
                        std::string_view title) {
  constexpr Point kHalfPlot{kPageWidth / 2, 220};
  return page_opening(title) + settings_list(groups) + headline_table(groups) +
         titled("The sweep", chart_row(sweep_charts(groups), kHalfPlot)) +
         titled("Latency", chart_row(distribution_charts(groups, options), kHalfPlot) + stage_bars(groups)) +
         titled("Over time", chart_row(time_charts(groups, options), {kPageWidth, 170})) +
         titled("The worst frame", worst_frames(groups)) + figure_table(groups) +
         method_notes(groups, options) + "</html>\n";
}

}  // namespace airpane::lab
