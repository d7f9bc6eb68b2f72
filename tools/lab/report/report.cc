#include "tools/lab/report/report.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cstdio>

#include "common/base/errors.h"
#include "common/base/log.h"
#include "common/base/text.h"
#include "tools/lab/report/page.h"
#include "tools/lab/report/run_files.h"

namespace airpane::lab {
namespace {

struct LimitFlag {
  const char* flag;
  const char* unit;
  const char* key;

  bool is_upper() const { return std::string_view(flag).starts_with("--max"); }
};

constexpr std::array<LimitFlag, 5> kLimitFlags{{{"--max-p50", "MS", "latency_p50_ms"},
                                                {"--max-p95", "MS", "latency_p95_ms"},
                                                {"--max-p99", "MS", "latency_p99_ms"},
                                                {"--max-late", "PERCENT", "late_percent"},
                                                {"--min-psnr", "DB", "psnr_p5_db"}}};

// Without one, no frame that arrives is late, however slow it is.
bool has_budget(const Group& group) {
  return std::ranges::all_of(group.summaries, [](const Summary& run) { return known(run["budget_ms"]); });
}

// A figure that is unknown breaks its limit: a check must not pass for lack of data.
void check_limits(std::span<const Group> groups, const ReportOptions& options) {
  std::vector<std::string> broken;
  for (const LimitFlag& limit : kLimitFlags) {
    const auto given = options.limits.find(limit.flag);
    const double bound = given == options.limits.end() ? kUnknown : given->second.value_or(kUnknown);
    for (const Group& group : groups) {
      const double value = group.mean[limit.key];
      if (known(bound) && known(value) && std::string_view(limit.key) == "late_percent" &&
          !has_budget(group)) {
        broken.push_back(
            fmt::format("{}: no budget is known, so {} cannot be checked; give --budget MS, or the "
                        "sender's statistics too",
                        group.first().label, limit.flag));
        continue;
      }
      if (!known(bound) || (limit.is_upper() ? value <= bound : value >= bound)) continue;
      broken.push_back(fmt::format("{}: {} is {}, which breaks {} {}", group.first().label, limit.key,
                                   known(value) ? fmt::format("{:.3f}", value) : "unknown", limit.flag,
                                   bound));
    }
  }
  if (!broken.empty()) throw Failure("{}", fmt::join(broken, "; "));
}

std::string main_figures(const Group& group) {
  constexpr std::array<std::pair<const char*, const char*>, 7> kShown{{{"latency_p50_ms", "median"},
                                                                       {"latency_p99_ms", "p99"},
                                                                       {"screen_p50_ms", "black-box median"},
                                                                       {"late_percent", "late"},
                                                                       {"psnr_mean_db", "PSNR"},
                                                                       {"ssim_mean", "SSIM"},
                                                                       {"rate_mbit", "video"}}};
  std::vector<std::string> parts;
  for (const auto& [key, name] : kShown) {
    const Figure& figure = group.mean.figure(key);
    if (!known(figure.value)) continue;
    const bool only_missed = figure.key == "late_percent" && !has_budget(group);
    parts.push_back(fmt::format("{} {}{}{}", only_missed ? "missed" : name, figure_text(figure),
                                figure.unit.empty() ? "" : " ", figure.unit));
  }
  return fmt::format("{}: {}\n", printable(group.first().label), fmt::join(parts, ", "));
}

void print_result(const std::string& text) {
  if (std::fputs(text.c_str(), stdout) < 0 || std::fflush(stdout) != 0)
    throw Failure("cannot write to standard output: {}", errno_text());
}

}  // namespace

void add_report_flags(Command command, ReportOptions& options) {
  command.text({"--title", "TEXT", "The page's heading"}, options.title);
  command.number({"--warmup", "SECONDS", "Leave the start of each run out of the figures (default: 0)"},
                 Limits<double>{0, 1e6}, options.summary.warmup_s);
  command.number({"--budget", "MS", "A slower frame is late (default: the sender's own budget)"},
                 Limits<double>{0, 1e6}, options.summary.budget_ms);
  command.toggle("--json", "Print the summary as JSON", options.json);
  for (const LimitFlag& limit : kLimitFlags) {
    const std::string help =
        fmt::format("Exit with status 1 if {} is {} this", limit.key, limit.is_upper() ? "above" : "below");
    command.number({limit.flag, limit.unit, help}, Limits<double>{0, 1e6}, options.limits[limit.flag]);
  }
}

void write_report(std::span<const Run> runs, const std::filesystem::path& out, const ReportOptions& options) {
  const std::vector<Group> groups = group_runs(runs, options.summary);
  const bool page_only =
      (out.extension() == ".html" || out.extension() == ".htm") && !std::filesystem::is_directory(out);
  const std::filesystem::path page = page_only ? out : out / kPageFile;
  write_whole_file(page, report_page(groups, options.summary, options.title));
  if (!page_only) write_whole_file(out / kSummaryFile, summary_json(groups));
  if (options.json) {
    print_result(summary_json(groups));
  } else {
    for (const Group& group : groups) print_result(main_figures(group));
  }
  logging::info("wrote {}", page.string());
  check_limits(groups, options);
}

}  // namespace airpane::lab
