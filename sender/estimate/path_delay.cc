#include "sender/estimate/path_delay.h"

#include <algorithm>

namespace airpane::sender {
namespace {

// The round trip rises to the least trip of a window: several frames, so that one slow spell does not count.
constexpr Duration kDelayWindow = 120ms;
constexpr int kSamplesPerWindow = 4;
// A longer trip is a stopped process or a wrong report, not a path.
constexpr Duration kLongestTrip = 2s;
// The jitter is a moving mean over this many trips, as TCP's smoothed round trip is (RFC 6298).
constexpr int kJitterSamples = 8;
// One stall must not pass for jitter, so a trip counts as at most this much beyond the usual margin.
constexpr Duration kLargestSurprise = 3ms;
// For capture, coding, decoding and display.
constexpr Duration kEndsOwnWork = 5ms;
// Past this a pointer is too slow to steer, so quality gives way on any path.
constexpr Duration kLongestLatencyBudget = 150ms;

}  // namespace

void PathDelay::add(Instant now, Duration trip, bool sent_when_idle) {
  latest_ = std::clamp<Duration>(trip, 1us, kLongestTrip);
  round_trip_ = known_ ? std::min(round_trip_, latest_) : latest_;
  known_ = true;
  window_least_ = std::min(window_least_, latest_);
  if (!sent_when_idle) return;
  const Duration excess = std::min(latest_ - round_trip_, kJitterMargin * jitter_ + kLargestSurprise);
  jitter_ += (excess - jitter_) / kJitterSamples;
  if (++window_samples_ < kSamplesPerWindow || now - window_began_ < kDelayWindow) return;
  round_trip_ = window_least_;
  window_began_ = now;
  window_least_ = Duration::max();
  window_samples_ = 0;
}

Duration default_latency_budget(Duration round_trip, Duration jitter) {
  return std::min(kEndsOwnWork + round_trip + kJitterMargin * jitter, kLongestLatencyBudget);
}

}  // namespace airpane::sender
