#include "sender/control/path_delay.h"

#include <algorithm>

namespace airpane::sender {
namespace {

constexpr Duration kDelayWindow = 120ms;
constexpr int kSamplesPerWindow = 4;
constexpr Duration kLongestTrip = 2s;

}  // namespace

void PathDelay::add(Instant now, Duration trip, bool sent_when_idle) {
  latest_ = std::clamp<Duration>(trip, 1us, kLongestTrip);
  round_trip_ = known_ ? std::min(round_trip_, latest_) : latest_;
  known_ = true;
  window_least_ = std::min(window_least_, latest_);
  if (!sent_when_idle) return;
  // One stall must not pass for jitter.
  const Duration excess = std::min(latest_ - round_trip_, 3 * jitter_ + 3ms);
  jitter_ += (excess - jitter_) / 8;
  if (++window_samples_ < kSamplesPerWindow || now - window_began_ < kDelayWindow) return;
  round_trip_ = window_least_;
  window_began_ = now;
  window_least_ = Duration::max();
  window_samples_ = 0;
}

Duration default_latency_budget(Duration round_trip, Duration jitter) {
  return std::min<Duration>(5ms + round_trip + 3 * jitter, 150ms);
}

}  // namespace airpane::sender
