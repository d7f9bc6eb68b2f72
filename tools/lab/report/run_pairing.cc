#include "tools/lab/report/run_pairing.h"

#include <algorithm>
#include <map>

#include "common/base/log.h"

namespace airpane::lab {
namespace {

// One run's two ends agree on nearly every frame, and two runs on nearly none.
constexpr double kLeastAgreement = 0.5;

// The share of frames whose sizes are equal at both ends. Files that give no sizes may belong together,
// so they get the least that passes.
double agreement(const std::vector<SentLine>& sent, const std::vector<ReceivedLine>& received) {
  std::map<int64_t, double> sent_bytes;
  for (const SentLine& line : sent) {
    if (!line.refinement) sent_bytes.try_emplace(line.frame, line.bytes);
  }
  double compared = 0;
  double equal = 0;
  for (const ReceivedLine& line : received) {
    const auto own = sent_bytes.find(line.frame);
    if (own == sent_bytes.end() || line.refinement || line.lost_packets > 0 || line.bytes == 0) continue;
    ++compared;
    if (own->second == line.bytes) ++equal;
  }
  return compared > 0 ? equal / compared : kLeastAgreement;
}

void warn_of_lone_ends(const std::vector<Run>& runs, const std::vector<bool>& lone) {
  for (size_t i = 0; i < runs.size(); ++i) {
    for (size_t j = 0; j < runs.size(); ++j) {
      if (!lone[i] || !lone[j] || runs[i].sent.empty() || runs[j].received.empty()) continue;
      logging::warn("{} and {} are not of one run, as their frames' sizes differ; each is shown alone",
                    runs[i].label, runs[j].label);
    }
  }
}

}  // namespace

bool ends_agree(const Run& run) { return agreement(run.sent, run.received) >= kLeastAgreement; }

std::vector<Run> join_ends(std::vector<Run> runs, std::vector<bool> from_files) {
  std::vector<bool> lone = std::move(from_files);
  for (size_t first = 0; first < runs.size(); ++first) {
    if (!lone[first]) continue;
    const bool is_sender = !runs[first].sent.empty();
    size_t partner = 0;
    double best = 0;
    for (size_t other = first + 1; other < runs.size(); ++other) {
      if (!lone[other] || runs[other].sent.empty() != is_sender) continue;
      const double share =
          agreement(runs[is_sender ? first : other].sent, runs[is_sender ? other : first].received);
      if (share > best) partner = other;
      best = std::max(best, share);
    }
    if (best < kLeastAgreement) continue;
    if (is_sender) std::swap(runs[first], runs[partner]);  // a run is named after its receiver's file
    runs[first].sent = std::move(runs[partner].sent);
    runs[first].link_mbit = std::move(runs[partner].link_mbit);
    lone[first] = false;
    runs.erase(runs.begin() + static_cast<ptrdiff_t>(partner));
    lone.erase(lone.begin() + static_cast<ptrdiff_t>(partner));
  }
  warn_of_lone_ends(runs, lone);
  return runs;
}

}  // namespace airpane::lab
