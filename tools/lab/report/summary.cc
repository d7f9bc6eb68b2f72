#include "tools/lab/report/summary.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "common/base/errors.h"
#include "common/base/text.h"
#include "tools/lab/report/time_series.h"
#include "tools/lab/summary/sample.h"

namespace airpane::lab {
namespace {

class FigureList {
 public:
  void section(std::string_view title) { section_ = title; }
  void add(std::string_view key, std::string_view title, std::string_view unit, double value) {
    figures.push_back({section_, key, title, unit, std::isfinite(value) ? value : kUnknown});
  }
  // Good pictures differ only in its third or fourth decimal.
  void add_ssim(std::string_view key, std::string_view title, double value) {
    add(key, title, "", value);
    figures.back().decimals = 4;
  }

  std::vector<Figure> figures;

 private:
  std::string_view section_;
};

template <typename Line>
std::vector<Line> lines_from(std::vector<Line> lines, double start_s) {
  std::erase_if(lines, [&](const Line& line) { return line.time_s < start_s; });
  return lines;
}

void add_latency(FigureList& list, const Sample& latency, const std::vector<ReceivedLine>& shown) {
  list.section("Latency, capture to presented");
  list.add("latency_min_ms", "Least", "ms", latency.percentile(0));
  list.add("latency_p50_ms", "Median", "ms", latency.percentile(50));
  list.add("latency_p95_ms", "95th percentile", "ms", latency.percentile(95));
  list.add("latency_p99_ms", "99th percentile", "ms", latency.percentile(99));
  list.add("latency_max_ms", "Greatest", "ms", latency.percentile(100));
  list.add("latency_mean_ms", "Mean", "ms", latency.mean());
  list.add("clock_error_ms", "Bound on the clock error", "ms",
           Sample(shown, &ReceivedLine::clock_error_ms).percentile(50));
}

void add_frames(FigureList& list, const FrameSummary& summary) {
  const auto add_count = [&](std::string_view key, std::string_view title, int64_t count) {
    list.add(key, title, "", summary.frames > 0 ? static_cast<double>(count) : kUnknown);
  };
  list.section("Frames");
  add_count("frames", "Source frames that changed", summary.frames);
  add_count("shown_frames", "Shown", summary.shown());
  add_count("missed_frames", "Missed", summary.missed);
  add_count("partial_frames", "Shown with old pixels in places", summary.partial);
  add_count("torn_frames", "Of those, in time", summary.torn);
  add_count("late_frames", "Late, missed ones included", summary.late);
  list.add("late_percent", "Late share", "%", summary.late_percent());
  list.add("budget_ms", "Budget, median", "ms", summary.budget_ms.percentile(50));
}

void add_stages(FigureList& list, const std::vector<FrameOutcome>& frames, std::vector<ReceivedLine> shown) {
  std::erase_if(shown, [&](const ReceivedLine& line) {
    return !std::ranges::binary_search(frames, line.frame, {}, &FrameOutcome::frame);
  });
  list.section("Stages, mean of the frames received");
  for (size_t stage = 0; stage < kStages.size(); ++stage) {
    const Sample times(shown, [&](const ReceivedLine& line) { return line.stages_ms[stage]; });
    list.add(kStages[stage].key, kStages[stage].title, "ms", times.mean());
  }
}

void add_screen(FigureList& list, const std::vector<ScreenLine>& screen, const Sample& latency) {
  const Sample whole(screen, &ScreenLine::screen_ms);
  const Sample after_drawing(screen, [](const ScreenLine& line) { return line.screen_ms - line.draw_ms; });
  list.section("Black-box check, screen to screen");
  list.add("screen_p50_ms", "Median", "ms", whole.percentile(50));
  list.add("screen_p95_ms", "95th percentile", "ms", whole.percentile(95));
  list.add("screen_p99_ms", "99th percentile", "ms", whole.percentile(99));
  list.add("screen_draw_ms", "The source X server's drawing", "ms",
           Sample(screen, &ScreenLine::draw_ms).percentile(50));
  list.add("screen_difference_ms", "The rest, less the statistics' median", "ms",
           after_drawing.percentile(50) - latency.percentile(50));
}

void add_quality(FigureList& list, const Run& run, const std::vector<SentLine>& sent,
                 const std::vector<ReceivedLine>& shown) {
  std::vector<PictureQuality> pictures(shown.size());
  std::ranges::transform(shown, pictures.begin(), &ReceivedLine::quality);
  const auto [psnr, ssim] = QualitySummary(pictures);
  const PictureQuality last = run.received.empty() ? PictureQuality{} : run.received.back().quality;
  list.section("Quality");
  list.add("psnr_mean_db", "PSNR, mean", "dB", psnr.mean());
  list.add("psnr_p5_db", "PSNR, 5th percentile", "dB", psnr.percentile(5));
  list.add("psnr_min_db", "PSNR, least", "dB", psnr.percentile(0));
  list.add("psnr_final_db", "PSNR, last picture", "dB", last.psnr_db);
  list.add_ssim("ssim_mean", "SSIM, mean", ssim.mean());
  list.add_ssim("ssim_p5", "SSIM, 5th percentile", ssim.percentile(5));
  list.add_ssim("ssim_min", "SSIM, least", ssim.percentile(0));
  list.add_ssim("ssim_final", "SSIM, last picture", last.ssim);
  list.add("qp_mean", "Quantiser, mean", "", Sample(sent, [](const SentLine& line) {
                                               return is_coded_frame(line) ? line.qp_mean : kUnknown;
                                             }).mean());
  list.add("qp_max", "Quantiser, greatest", "", Sample(sent, [](const SentLine& line) {
                                                  return is_coded_frame(line) ? line.qp_max : kUnknown;
                                                }).percentile(100));
}

void add_link(FigureList& list, const Run& run, const std::vector<SentLine>& sent, double start_s) {
  const double end_s = duration_s(run);
  const double bytes = run.sent.empty()
                           ? Sample(lines_from(run.received, start_s), &ReceivedLine::bytes).sum()
                           : Sample(sent, &SentLine::bytes).sum();
  const auto restorations =
      std::ranges::count_if(restoration_spans(run), [&](const Span& span) { return span.to > start_s; });
  list.section("Link");
  list.add("duration_s", "Duration", "s", end_s > start_s ? end_s - start_s : kUnknown);
  list.add("rate_mbit", "Video rate, mean", "Mbit/s", bytes * 8e-6 / (end_s - start_s));
  list.add("link_mbit", "Capacity, mean", "Mbit/s", mean_of_steps(run.link_mbit, {start_s, end_s}));
  list.add("restorations", "Latency restorations", "",
           sent.empty() ? kUnknown : static_cast<double>(restorations));
  list.add("retransmissions", "Packets sent again", "", Sample(sent, &SentLine::retransmissions).sum());
  list.add("abandoned", "Packets given up", "", Sample(sent, &SentLine::abandoned).sum());
}

nlohmann::ordered_json to_json(const Summary& summary, double Figure::*part) {
  auto object = nlohmann::ordered_json::object();
  for (const Figure& figure : summary.figures) {
    const double value = std::round(figure.*part * 1e4) / 1e4;
    if (!known(value)) continue;
    if (figure.unit.empty() && !figure.decimals && value == std::floor(value) && std::abs(value) < 1e15) {
      object[figure.key] = static_cast<int64_t>(value);
    } else {
      object[figure.key] = value;
    }
  }
  return object;
}

nlohmann::ordered_json to_json(const Group& group) {
  nlohmann::ordered_json object{{"label", printable(group.first().label)},
                                {"settings", group.first().notes.settings},
                                {"repeats", group.runs.size()}};
  if (const RunNotes& notes = group.first().notes; !notes.swept.empty()) {
    object["swept"] = notes.swept;
    object["swept_value"] = notes.swept_value;
  }
  object.update(to_json(group.mean, &Figure::value));
  if (group.runs.size() == 1) return object;
  object["ci95"] = to_json(group.mean, &Figure::margin);
  for (const Summary& summary : group.summaries) object["runs"].push_back(to_json(summary, &Figure::value));
  return object;
}

}  // namespace

const Figure& Summary::figure(std::string_view key) const {
  return figures.at(static_cast<size_t>(std::ranges::find(figures, key, &Figure::key) - figures.begin()));
}

Summary summarise(const Run& run, const SummaryOptions& options) {
  const std::vector<FrameOutcome> frames =
      lines_from(frame_outcomes(run, options.budget_ms), options.warmup_s);
  const std::vector<SentLine> sent = lines_from(run.sent, options.warmup_s);
  std::vector<ReceivedLine> shown = lines_from(run.received, options.warmup_s - receiver_time_offset_s(run));
  std::erase_if(shown, [](const ReceivedLine& line) { return line.refinement; });
  FigureList list;
  const FrameSummary summary(frames);
  add_latency(list, summary.latency_ms, shown);
  add_frames(list, summary);
  add_screen(list, lines_from(run.screen, options.warmup_s), summary.latency_ms);
  add_stages(list, frames, shown);
  add_quality(list, run, sent, shown);
  add_link(list, run, sent, options.warmup_s);
  return {std::move(list.figures)};
}

std::vector<Group> group_runs(std::span<const Run> runs, const SummaryOptions& options) {
  std::vector<Group> groups;
  for (const Run& run : runs) {
    if (duration_s(run) < options.warmup_s) throw Failure("{} ends before --warmup does", run.label);
    const auto same =
        std::ranges::find_if(groups, [&](const Group& group) { return group.first().label == run.label; });
    Group& group = same == groups.end() ? groups.emplace_back() : *same;
    group.runs.push_back(&run);
    group.summaries.push_back(summarise(run, options));
  }
  for (Group& group : groups) {
    group.mean = group.summaries.front();
    for (Figure& figure : group.mean.figures) {
      const Sample repeats(group.summaries, [&](const Summary& summary) { return summary[figure.key]; });
      figure.value = repeats.mean();
      figure.margin = repeats.margin();
    }
  }
  return groups;
}

std::string summary_json(std::span<const Group> groups) {
  nlohmann::ordered_json object = to_json(groups.front());
  if (groups.size() > 1) {
    for (const Group& group : groups) object["groups"].push_back(to_json(group));
  }
  return object.dump(2) + "\n";
}

std::string figure_text(const Figure& figure) {
  if (!known(figure.value)) return "–";
  const double size = std::abs(figure.value);
  const bool is_count =
      figure.unit.empty() && figure.value == std::floor(figure.value) && !(figure.margin > 0);
  const int decimals = figure.decimals.value_or(is_count || size >= 100 ? 0 : size >= 10 ? 1 : 2);
  const std::string value = fmt::format("{:.{}f}", figure.value, decimals);
  return known(figure.margin) ? fmt::format("{} ± {:.{}f}", value, figure.margin, decimals) : value;
}

}  // namespace airpane::lab
