#include "sender/estimate/stall_meter.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace airpane::sender {
namespace {

// A longer one is an outage, after which the link is as good as before.
constexpr Duration kLongestStall = 45ms;
// A stall began at most a frame before a packet met it.
constexpr Duration kUnseenStall = 17ms;
// Holds several stalls of a bursty radio, and lets quality return soon after the last.
constexpr Duration kStallMemory = 250ms;
// Waits count from the quickest trip of the last one or two of these, as the path and the clocks drift.
constexpr Duration kQuickestWindow = 300ms;
// Enough keeps flowing to show when the stalls have ended.
constexpr double kLeastAvailability = 0.1;
// The decay takes an exp(), which is too dear for each packet of a fast link.
constexpr Duration kDecayStep = 2ms;
// The mean length is that of about this many stalls.
constexpr int kStallsRemembered = 4;

}  // namespace

void StallMeter::add(const Delivery& delivery, BitRate rate) {
  if (delivery.overtaken) return;
  if (std::chrono::abs(delivery.arrived - window_began_) > kQuickestWindow) {
    const bool follows = std::chrono::abs(delivery.arrived - window_began_) < 2 * kQuickestWindow;
    earlier_quickest_ = follows ? quickest_ : Duration::max();
    quickest_ = Duration::max();
    window_began_ = delivery.arrived;
  }
  const Duration trip = delivery.arrived - delivery.sent;
  quickest_ = std::min(quickest_, trip);

  const Duration gap =
      delivery.arrived - std::exchange(previous_arrival_, delivery.arrived).value_or(delivery.arrived);
  const Duration wait = std::min(gap, trip - std::min(quickest_, earlier_quickest_));
  const bool stall = wait > shortest_stall(delivery.size, rate) && wait < 2 * kLongestStall;
  const Duration elapsed = std::chrono::abs(delivery.arrived - decayed_until_);
  if (!stall && elapsed < kDecayStep) return;
  decayed_until_ = delivery.arrived;
  const auto kept_over = [](Duration span) { return std::exp(-to_seconds(span) / to_seconds(kStallMemory)); };
  share_ *= kept_over(elapsed);
  if (!stall) return;
  const Duration length = std::min({gap, wait + kUnseenStall, kLongestStall});
  share_ = std::min(share_ + 1 - kept_over(length), 1.0);
  length_ += (length - length_) / kStallsRemembered;
}

double StallMeter::availability() const { return std::max(1 - share_, kLeastAvailability); }

}  // namespace airpane::sender
