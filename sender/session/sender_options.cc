#include "sender/session/sender_options.h"

#include "common/base/log.h"

namespace airpane::sender {

void add_stream_flags(Command command, StreamOptions& options) {
  command.number({"--latency", "MS", "The latency budget L (default: from the round trip and jitter)"},
                 Limits{0.1, 10'000.0}, options.link.latency_budget, from_ms);
  command.number({"--max-rate", "MBIT", "Send no faster than this"}, Limits{0.1, 100'000.0},
                 options.link.max_rate, BitRate::mbps);
  command.choice<RateControl>({"--rate-control", "default|paper", "Ours, or the published MINMAX algorithm"},
                              {{"default", RateControl::kDefault}, {"paper", RateControl::kPaper}},
                              options.control.algorithm);
  command.toggle("--short-hold", "With paper: hold SKIP for LfN+1 units, not 2LfN+1",
                 options.control.short_hold);
  command.toggle("--quality-first", "Spend spare capacity on video beyond 44 dB, not on a shorter delay",
                 options.control.quality_first);
  command.toggle("--sharpness-first", "On a starved link, send sharper frames less often",
                 options.control.sharpness_first);
  command.choice<CodingMode>(
      {"--mode", "auto|intra|motion", "Whether to predict from the last frame (default: where it pays)"},
      {{"auto", CodingMode::kAuto}, {"intra", CodingMode::kIntra}, {"motion", CodingMode::kMotion}},
      options.mode);
  command.number(
      {"--qp", "N", "Hold this quantiser (0 is exact) and do not refine; the frame rate gives way"},
      Limits{0, codec::kCoarsestQp.value}, options.control.fixed_qp, [](int qp) { return codec::Qp{qp}; });
  command.number({"--encode-budget", "MS", "CPU time that one frame may take"}, Limits{0.01, 10'000.0},
                 options.control.encode_budget, from_ms);
  command.number({"--power-budget", "SHARE", "The share of one core that coding may take, such as 0.25"},
                 Limits{0.001, 64.0}, options.control.power_budget);
  command.number({"--threads", "N", "Coding threads (default: half the cores, at most 4)"}, Limits{1, 64},
                 options.threads, [&options](int threads) { return options.most_threads = threads; });
}

void warn_of_overridden_flags(const StreamOptions& options) {
  const bool paper = options.control.algorithm == RateControl::kPaper;
  const char* fixed_by = !options.policy.minds_delay ? "--fps 0"
                         : options.control.fixed_qp  ? "--qp"
                                                     : nullptr;
  if (paper && fixed_by != nullptr)
    logging::warn("--rate-control paper has no effect with {}, which fixes the quantiser", fixed_by);
  if (options.control.sharpness_first && (paper || fixed_by != nullptr))
    logging::warn("--sharpness-first has no effect with {}",
                  fixed_by != nullptr ? fixed_by : "--rate-control paper");
}

}  // namespace airpane::sender
