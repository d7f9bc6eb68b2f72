#include "receiver/transport/clock_sync.h"

#include <algorithm>

namespace airpane::receiver {
namespace {

// The drift is fitted to the best sample of each interval. Over half a minute it is as good as constant.
constexpr Duration kClockInterval = 1s;
constexpr size_t kClockIntervals = 32;
// Over fewer, the samples' errors outweigh the drift.
constexpr size_t kIntervalsForDrift = 8;
// Two clocks that NTP slews in opposite directions.
constexpr double kLargestDrift = 1e-3;
// How fast an old sample's error is taken to grow, before and after the drift is fitted.
constexpr double kUnknownDrift = 2e-4;
constexpr double kResidualDrift = 2e-5;

}  // namespace

void ClockSync::add(const ClockExchange& exchange) {
  const Duration held = exchange.they_sent - exchange.they_received;
  const Duration elapsed = exchange.we_received - exchange.we_sent;
  if (held < 0s || elapsed < 0s) return;
  const Duration half_trip = std::max(elapsed - held, Duration{}) / 2;
  const Sample sample{exchange.we_received,
                      {.ahead = exchange.we_received - half_trip - exchange.they_sent,
                       .error = half_trip + scaled(held, kUnknownDrift / 2)}};

  // After a long gap, or a sleep of either machine, the old samples no longer hold.
  if (const std::optional<ClockOffset> known = offset(sample.time);
      known &&
      std::chrono::abs(known->ahead - sample.offset.ahead) > known->error + sample.offset.error + 2ms) {
    best_.drop_below(best_.end());
    drift_.reset();
    tightest_.reset();
  }
  if (best_.empty() || sample.time - interval_began_ >= kClockInterval) {
    fit_drift();
    if (best_.size() == kClockIntervals) best_.pop();
    best_.push(sample);
    interval_began_ = sample.time;
  } else if (sample.offset.error <= best_.back().offset.error) {
    best_.back() = sample;
  }
  // All errors grow alike, so the tightest now stays the tightest until the next sample.
  if (!tightest_ || sample.offset.error <= aged(*tightest_, sample.time).error) tightest_ = sample;
}

// Least squares, weighted by each sample's precision.
void ClockSync::fit_drift() {
  if (best_.size() < kIntervalsForDrift) return;
  Duration quickest = Duration::max();
  for (uint64_t i = best_.begin(); i != best_.end(); ++i)
    quickest = std::min(quickest, best_[i].offset.error);
  double total = 0, sum_x = 0, sum_y = 0, sum_xx = 0, sum_xy = 0;
  for (uint64_t i = best_.begin(); i != best_.end(); ++i) {
    const double spread = to_ms(best_[i].offset.error - quickest) + 0.05;
    const double weight = 1 / (spread * spread);
    const double x = to_seconds(best_[i].time - best_.front().time);
    const double y = to_seconds(best_[i].offset.ahead - best_.front().offset.ahead);
    total += weight;
    sum_x += weight * x;
    sum_y += weight * y;
    sum_xx += weight * x * x;
    sum_xy += weight * x * y;
  }
  const double variance = total * sum_xx - sum_x * sum_x;
  if (variance > total * total) {
    drift_ = std::clamp((total * sum_xy - sum_x * sum_y) / variance, -kLargestDrift, kLargestDrift);
  }
}

ClockOffset ClockSync::aged(const Sample& sample, Instant now) const {
  const Duration age = now - sample.time;
  return {
      .ahead = sample.offset.ahead + scaled(age, drift_.value_or(0)),
      .error = sample.offset.error + scaled(std::chrono::abs(age), drift_ ? kResidualDrift : kUnknownDrift)};
}

std::optional<ClockOffset> ClockSync::offset(Instant now) const {
  return tightest_ ? std::optional(aged(*tightest_, now)) : std::nullopt;
}

}  // namespace airpane::receiver
