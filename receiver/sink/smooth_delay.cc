#include "receiver/sink/smooth_delay.h"

#include <algorithm>
#include <vector>

namespace airpane::receiver {
namespace {

// Long enough to have seen the link's rare delays, at a film's 24 frames a second too.
constexpr Duration kTransitMemory = 5s;
// A stream's first frames wait for memory and for a change of format, which will not come again. They
// are remembered only for as long as this lasts.
constexpr Duration kSettlingTime = 600ms;
// Bounds the work for each frame, however fast they come.
constexpr size_t kMostTransits = 1200;
// A late frame spoils the steps before and after it, so this leaves about 2% of them uneven.
constexpr double kLateShare = 0.01;
// Never waited for, however few frames there are: a stream's first is slow, and says nothing of the rest.
constexpr size_t kLoneLateFrames = 1;
// For handing a frame to the thread that presents it.
constexpr Duration kHandOver = 1ms;
// The delay shrinks by this share of the time that passes. Sound can follow up to 0.5% without a jump.
constexpr double kShrinkRate = 0.004;
// More would take over 5 s to shrink away, so it goes in one uneven step.
constexpr Duration kLargestExcess = 20ms;

}  // namespace

void SmoothDelay::add_frame(Instant captured, Instant decoded) {
  const Duration passed = recent_.empty() ? 0s : std::max<Duration>(decoded - recent_.back().decoded, 0s);
  const auto forgotten = [&](const Transit& transit) {
    return transit.decoded < decoded - (transit.decoded < settled_ ? kSettlingTime : kTransitMemory);
  };
  if (recent_.empty() || passed > kTransitMemory) settled_ = decoded + kSettlingTime;
  while (!recent_.empty() && (recent_.size() == kMostTransits || forgotten(recent_.front())))
    recent_.pop_front();
  recent_.push_back({decoded, decoded - captured});
  const Duration need = needed();
  delay_ = delay_ - need > kLargestExcess ? need : std::max(need, delay_ - scaled(passed, kShrinkRate));
}

Duration SmoothDelay::needed() const {
  std::vector<Duration> times;
  times.reserve(recent_.size());
  // Those that no delay could save, as in an outage, would only hold up the rest.
  for (const Transit& transit : recent_) {
    if (transit.took <= kLongest - kHandOver) times.push_back(transit.took);
  }
  const size_t late =
      std::max(kLoneLateFrames, static_cast<size_t>(kLateShare * static_cast<double>(times.size())));
  if (times.size() <= late) return {};
  const auto slowest_in_time = times.begin() + static_cast<ptrdiff_t>(late);
  std::ranges::nth_element(times, slowest_in_time, std::greater());
  return *slowest_in_time + kHandOver;
}

}  // namespace airpane::receiver
