#include "tools/lab/report/frame_outcomes.h"

#include <algorithm>
#include <map>

#include "common/base/errors.h"

namespace airpane::lab {
namespace {

using Outcomes = std::map<int64_t, FrameOutcome>;

void add_sent_frames(const Run& run, Outcomes& outcomes) {
  for (const SentLine& line : run.sent) {
    const bool unchanged = line.bytes == 0 && !line.dropped && line.skipped_mbs == 0;
    if (line.refinement || unchanged) continue;
    outcomes.try_emplace(line.frame, FrameOutcome{.frame = line.frame,
                                                  .time_s = line.time_s,
                                                  .budget_ms = line.budget_ms,
                                                  .incomplete = line.skipped_mbs > 0});
  }
}

// With no word from the sender, each gap in the numbers is frames that were captured evenly across it.
void add_frames_in_gaps(const Run& run, Outcomes& outcomes) {
  constexpr int64_t kMostFrames = 10'000'000;
  if (run.received.back().frame - run.received.front().frame > kMostFrames) {
    throw Failure("{} spans more than {} frames; report on a part of it", run.label, kMostFrames);
  }
  for (size_t i = 1; i < run.received.size(); ++i) {
    const ReceivedLine& before = run.received[i - 1];
    const ReceivedLine& after = run.received[i];
    for (int64_t frame = before.frame + 1; frame < after.frame; ++frame) {
      const double share =
          static_cast<double>(frame - before.frame) / static_cast<double>(after.frame - before.frame);
      outcomes.try_emplace(
          frame, FrameOutcome{.frame = frame, .time_s = std::lerp(before.time_s, after.time_s, share)});
    }
  }
}

void add_presentations(const Run& run, Outcomes& outcomes) {
  double offset_s = receiver_time_offset_s(run);
  for (const ReceivedLine& line : run.received) {
    const bool sender_left_it_out =
        !run.sent.empty() && line.frame <= run.sent.back().frame && !outcomes.contains(line.frame);
    if (sender_left_it_out) continue;
    FrameOutcome& outcome =
        outcomes.try_emplace(line.frame, FrameOutcome{.frame = line.frame, .time_s = line.time_s + offset_s})
            .first->second;
    outcome.missed &= line.superseded;
    if (known(outcome.latency_ms)) continue;
    if (!line.refinement) offset_s = outcome.time_s - line.time_s;  // which follows the clocks' drift
    outcome.latency_ms =
        line.latency_ms + (line.refinement ? (line.time_s + offset_s - outcome.time_s) * 1e3 : 0);
    outcome.incomplete |= line.lost_packets > 0;
  }
}

double presented_s(const FrameOutcome& outcome) { return outcome.time_s + outcome.latency_ms / 1e3; }

// When a later frame's picture came, which may be a refinement of a frame in which nothing changed.
double successor_s(const Run& run, const Outcomes& outcomes, int64_t frame, double offset_s) {
  const auto next = std::ranges::upper_bound(run.received, frame, {}, &ReceivedLine::frame);
  if (next == run.received.end()) return kUnknown;
  const auto outcome = outcomes.find(next->frame);
  return outcome != outcomes.end() ? presented_s(outcome->second)
                                   : next->time_s + offset_s + next->latency_ms / 1e3;
}

}  // namespace

double receiver_time_offset_s(const Run& run) {
  const auto first = std::ranges::find(run.received, false, &ReceivedLine::refinement);
  if (first == run.received.end()) return 0;
  const auto sent = std::ranges::find(run.sent, first->frame, &SentLine::frame);
  return sent == run.sent.end() ? 0 : sent->time_s - first->time_s;
}

std::vector<FrameOutcome> frame_outcomes(const Run& run, std::optional<double> budget_ms) {
  if (run.received.empty()) return {};
  Outcomes outcomes;
  add_sent_frames(run, outcomes);
  if (run.sent.empty()) add_frames_in_gaps(run, outcomes);
  add_presentations(run, outcomes);
  double end_s = 0;
  double slowest_ms = 0;
  for (const auto& [frame, outcome] : outcomes) {
    end_s = std::fmax(std::max(end_s, outcome.time_s), presented_s(outcome));
    slowest_ms = std::fmax(slowest_ms, outcome.latency_ms);
  }
  const double offset_s = receiver_time_offset_s(run);
  std::vector<FrameOutcome> ordered;
  for (auto [frame, outcome] : outcomes) {
    if (!known(outcome.latency_ms))
      outcome.latency_ms = (successor_s(run, outcomes, frame, offset_s) - outcome.time_s) * 1e3;
    if (!known(outcome.latency_ms)) outcome.latency_ms = std::max(slowest_ms, (end_s - outcome.time_s) * 1e3);
    outcome.budget_ms = budget_ms.value_or(outcome.budget_ms);
    ordered.push_back(outcome);
  }
  return ordered;
}

}  // namespace airpane::lab
