#include "sender/control/stall_meter.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace airpane::sender {
namespace {

constexpr Duration kShortestStall = 8ms;
// A longer one is an outage, after which the link is as good as before.
constexpr Duration kLongestStall = 45ms;
// A stall began at most this long before a packet met it.
constexpr Duration kUnseenStall = 17ms;
constexpr Duration kStallMemory = 250ms;
constexpr Duration kQuickestWindow = 300ms;
constexpr double kLeastAvailability = 0.1;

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
  const bool stall = wait > kShortestStall + 4 * (delivery.size / rate) && wait < 2 * kLongestStall;
  const Duration elapsed = std::chrono::abs(delivery.arrived - decayed_until_);
  if (!stall && elapsed < 2ms) return;
  decayed_until_ = delivery.arrived;
  const auto kept_over = [](Duration span) { return std::exp(-to_seconds(span) / to_seconds(kStallMemory)); };
  share_ *= kept_over(elapsed);
  if (!stall) return;
  const Duration length = std::min({gap, wait + kUnseenStall, kLongestStall});
  share_ = std::min(share_ + 1 - kept_over(length), 1.0);
  length_ += (length - length_) / 4;
}

double StallMeter::availability() const { return std::max(1 - share_, kLeastAvailability); }

}  // namespace airpane::sender
