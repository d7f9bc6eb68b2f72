#include "sender/estimate/capacity_estimate.h"

#include <algorithm>
#include <utility>

namespace airpane::sender {
namespace {

// These three only keep the arithmetic sane.
constexpr BitRate kLowestCapacity = BitRate::mbps(0.1);
constexpr BitRate kHighestCapacity = BitRate::mbps(20'000);
constexpr Duration kLongestGap = 10s;
// Packets that arrive within this were handed over together, so their spacing is not the link's.
constexpr Duration kGroupSpan = 250us;
// A group of several packets after this long a gap is a radio's bunch.
constexpr Duration kShortestBunchGap = 4 * kGroupSpan;
// Below this, a wait is the noise of the timestamps.
constexpr Duration kQueueMargin = 100us;
// A sample spans a few of a radio's turns, and a frame at 60 Hz gives two.
constexpr Duration kSampleSpan = 6ms;
constexpr int kLeastGroupsPerSample = 3;
// Over less time than this, the timestamps' noise would be a large share of the rate.
constexpr Duration kShortestEvidence = 700us;
// The time constant, in time spent queueing: a frame or two, which evens out a radio's turns.
constexpr Duration kSmoothing = 25ms;
// A sample outside these shares of the estimate is a step in the link, and is followed within a frame.
constexpr double kStepDown = 0.6;
constexpr double kStepUp = 1.5;
constexpr Duration kSmoothingOfSteps = 7ms;
// In one sample, so that a burst out of a buffer on the path does not pass for a fast link.
constexpr double kLargestGrowth = 1.6;
// A lower bound moves the estimate only if it is above it by more than its own noise.
constexpr double kGrowthThreshold = 1.08;

}  // namespace

void CapacityEstimate::Flow::add(DataSize more, Duration longer) {
  size += more;
  time += longer;
  ++groups;
}

void CapacityEstimate::add(const Delivery& delivery) {
  if (delivery.overtaken) {
    // It took its time on the link earlier, in a gap that has already been counted.
    if (queued_.groups > 0) queued_.size += delivery.size;
    return;
  }
  if (delivery.train != train_) end_train();
  train_ = delivery.train;
  if (group_ && std::chrono::abs(delivery.arrived - group_->first_arrived) > kGroupSpan) close_group();
  quickest_ = std::min(quickest_, delivery.arrived - delivery.sent);
  if (!group_) group_ = Group{delivery.sent, delivery.arrived, delivery.arrived, delivery.size, {}};
  group_->last_arrived = std::max(group_->last_arrived, delivery.arrived);
  group_->size += delivery.size;
}

void CapacityEstimate::close_group() {
  if (!group_) return;
  const Group group = *group_;
  group_.reset();
  const std::optional<Instant> previous = std::exchange(previous_arrival_, group.last_arrived);
  if (!previous) {
    opening_size_ = group.size - group.first_size;
    return;
  }
  const Duration gap = std::clamp<Duration>(group.last_arrived - *previous, 0s, kLongestGap);
  // One long gap is a stall, and says nothing of the rate after it. Two in a row are a slow link.
  const bool stall = gap > shortest_stall(group.first_size, rate_);
  if (stall && !std::exchange(after_stall_, true)) return;
  after_stall_ = stall;
  all_.add(group.size, gap);
  const Flow bunch = std::exchange(last_bunch_, {});
  if (group.first_sent + quickest_ + kQueueMargin <= *previous) {
    if (bunch.groups > 0) queued_.add(bunch.size, bunch.time);
    // A radio's bunch may have left with room to spare. It was full only if the next one had to wait for it.
    const bool is_bunch = group.size > group.first_size && gap > kShortestBunchGap;
    (is_bunch ? last_bunch_ : queued_).add(group.size, gap);
  }
  if (all_.time >= kSampleSpan && all_.groups >= kLeastGroupsPerSample) take_sample();
}

void CapacityEstimate::interrupt() {
  close_group();
  previous_arrival_.reset();
  last_bunch_ = {};
}

void CapacityEstimate::end_train() {
  interrupt();
  take_sample();
  quickest_ = Duration::max();
}

void CapacityEstimate::take_sample() {
  const Flow queued = std::exchange(queued_, {});
  const Flow all = std::exchange(all_, {});
  const DataSize opening = std::exchange(opening_size_, {});
  const BitRate ceiling = probing_ ? kHighestCapacity : std::min(rate_ * kLargestGrowth, kHighestCapacity);
  // One late group is a hiccup at either end, unless it is all that a slow link had time for.
  const bool evident = queued.groups >= 2 ? queued.time >= kShortestEvidence : queued.time >= kSampleSpan;
  if (evident) {
    const BitRate sample = queued.size / queued.time;
    const bool step = sample < rate_ * kStepDown || sample > rate_ * kStepUp;
    const double weight =
        std::min(1.0, to_seconds(queued.time) / to_seconds(step ? kSmoothingOfSteps : kSmoothing));
    rate_ = std::clamp(probing_ ? sample : rate_ + (sample - rate_) * weight, kLowestCapacity, ceiling);
    samples_without_queue_ = 0;
    return;
  }
  // A whole train may arrive as one group, which shows a fast link all the same.
  const BitRate reached =
      (all.groups > 0 ? all.size : opening) / std::max(all.time + kGroupSpan, kShortestEvidence);
  if (reached > rate_ * kGrowthThreshold) {
    rate_ = std::min(reached, ceiling);
    samples_without_queue_ = std::min(samples_without_queue_ + 1, kSamplesToDoubt);
  }
}

}  // namespace airpane::sender
