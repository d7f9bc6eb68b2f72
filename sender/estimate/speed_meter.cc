#include "sender/estimate/speed_meter.h"

#include <algorithm>
#include <cmath>

namespace airpane::sender {
namespace {

// An MB's fixed work (colour, prediction, transform) takes about as long as this many bytes of CAVLC.
constexpr double kEffortPerMb = 80;
// The meter forgets over about this many MBs, which is four 1080p frames.
constexpr double kRememberedEffort = kEffortPerMb * 32768;
// A slow processor must not be slow to be believed, so it forgets over this much work too.
constexpr double kRememberedSeconds = 0.1;
// Keeps a lying receiver's figures within what a Duration holds.
constexpr double kLongestSeconds = 60;

double effort_of(const wire::Work& work) {
  return static_cast<double>(work.mbs) * kEffortPerMb + static_cast<double>(work.size.in_bytes());
}

}  // namespace

void SpeedMeter::add(const wire::Work& work, Duration time) {
  const double effort = effort_of(work);
  const double kept = std::exp(-std::max(effort / kRememberedEffort, to_seconds(time) / kRememberedSeconds));
  effort_ = effort_ * kept + effort;
  seconds_ = seconds_ * kept + to_seconds(time);
}

Duration SpeedMeter::time_for(const wire::Work& work) const {
  return effort_ < 1 ? Duration{}
                     : from_seconds(std::min(effort_of(work) * seconds_ / effort_, kLongestSeconds));
}

DataSize SpeedMeter::size_within(int64_t mbs, Duration time) const {
  constexpr double kUnlimited = 1e12;
  const double effort =
      seconds_ > 0 ? std::min(kUnlimited, to_seconds(time) * effort_ / seconds_) : kUnlimited;
  return DataSize::bytes(std::llround(std::max(0.0, effort - static_cast<double>(mbs) * kEffortPerMb)));
}

}  // namespace airpane::sender
