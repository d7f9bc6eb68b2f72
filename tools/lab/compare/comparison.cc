#include "tools/lab/compare/comparison.h"

#include <fmt/format.h>

#include "tools/lab/compare/contenders.h"
#include "tools/lab/summary/sample.h"
#include "tools/lab/systems/layers/layered_codec.h"
#include "tools/lab/systems/progressive/jpeg2000_codec.h"
#include "tools/lab/systems/progressive/tiny_codec.h"

namespace airpane::lab {
namespace {

std::vector<ContenderResult> run_contenders(Contest& contest) {
  std::vector<ContenderResult> results;
  const auto add = [&](const char* name, ContenderResult result) {
    results.emplace_back(std::move(result)).name = name;
  };
  const ContenderResult airpane = run_airpane(contest);
  LayeredCodec layered;
  TinyCodec tiny;
  Jpeg2000Codec jpeg2000;
  add("raw", run_raw(contest));
  add("airpane", airpane);
  add("jpeg-ls", run_strip_codec(contest, layered));
  add("progressive-jpeg", run_strip_codec(contest, tiny));
  add("jpeg2000", run_strip_codec(contest, jpeg2000));
  add("wyner-ziv", run_wyner_ziv(contest));
  return results;
}

ResultTable contender_table(const std::vector<ContenderResult>& results) {
  ResultTable table{"contenders",
                    "The contenders",
                    {{"rate_mbit", "Rate (Mbit/s)"},
                     {"psnr_mean_db", "Mean PSNR (dB)"},
                     {"psnr_min_db", "Worst PSNR (dB)"},
                     {"late_strips", "Late strips", 0},
                     {"late_percent", "Late (%)"},
                     {"encode_ms", "Encoder (ms)"},
                     {"decode_ms", "Decoder (ms)"},
                     {"encoder_memory_kb", "Encoder memory (kB)", 0},
                     {"offline", "Offline", ResultColumn::kYesOrNo}}};
  for (const ContenderResult& result : results) {
    const Sample psnr(result.psnr_db, &Point::y);
    table.rows.push_back(
        {result.name,
         {result.rate.in_mbps(), psnr.mean(), psnr.percentile(0), result.late_strips,
          100 * result.late_strips / result.strips, to_ms(result.encode_time), to_ms(result.decode_time),
          std::round(result.encoder_bytes / 1e3), result.offline ? 1.0 : 0.0}});
  }
  return table;
}

std::vector<Chart> contender_charts(const Contest& contest, const std::vector<ContenderResult>& results) {
  const Axis time{"Time (s)", Spacing::kExact, Span{0, to_seconds(contest.footage.duration())}};
  Chart quality{"At each deadline (70 dB is exact)", time, {"RGB PSNR (dB)", Spacing::kExact}};
  for (const ContenderResult& result : results) {
    const Stroke stroke{series_colour(quality.series.size()), result.offline ? 5 : 1.3};
    quality.series.push_back({result.name + (result.offline ? " (offline)" : ""), stroke,
                              result.offline ? Shape::kDots : Shape::kLine, result.psnr_db});
  }
  if (contest.link.capacity.nominal() == kUnlimited) return {quality};
  Series capacity{"", {}, Shape::kSteps};
  for (size_t index = 0; index < contest.footage.frames.size(); ++index) {
    const sender::ClipFrame& frame = contest.footage.frames[index];
    const Duration from = contest.captured(index);
    capacity.points.push_back(
        {to_seconds(frame.time), contest.link.capacity.mean(from, from + frame.period).in_mbps()});
  }
  return {quality, {"The link", time, {"Capacity (Mbit/s)"}, {capacity}}};
}

}  // namespace

StudyReport compare_contenders(Contest contest, const std::string& link) {
  const std::vector<ContenderResult> results = run_contenders(contest);
  return {
      .title = "Six ways to send a screen",
      .setting =
          fmt::format("{}, over {}, with seed {} and L = {:g} ms.", contest.footage.describe(),
                      link.empty() ? "a perfect link" : link, contest.seed, to_ms(contest.latency_budget)),
      .tables = {contender_table(results)},
      .charts = contender_charts(contest, results),
      .assumptions = {
          // NOLINTNEXTLINE(bugprone-suspicious-missing-comma): each is a paragraph
          "A frame's deadline is its period, L and the link's delay after its capture. PSNR compares it with "
          "what is then on the screen, old pixels included. An exact picture counts as 70 dB.",
          "A strip is late if it has changed, and no layer of it has arrived by then. Strips have 16 rows, "
          "or 8 "
          "in progressive-jpeg. airpane shows only whole pictures, so all the changed strips of one are late "
          "together.",
          "The rate is what the link delivered, with all headers. Coding takes no virtual time.",
          "airpane measures the link, and resends what is lost. The other live senders are told its rate and "
          "queue, and resend nothing. Their papers have no rate control, so we added one for each.",
          "Times are one thread's CPU time for a mean frame, so they vary from run to run. airpane's code is "
          "vectorised. CharLS and OpenJPEG are as installed, and the rest is plain C++.",
          "Memory is the heap that the encoder holds at its fullest, without the source frame and the "
          "packets "
          "that wait. CharLS's own two lines are not seen.",
          "wyner-ziv is offline: its decoder needs the next frame, and hundreds of requests. It codes up to "
          "8 "
          "windows of 176x144, at the finest quantiser that fits their share of the link, with no headers, "
          "loss or deadline. Its figures are scaled from those."}};
}

}  // namespace airpane::lab
