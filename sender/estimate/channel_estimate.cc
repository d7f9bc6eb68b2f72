#include "sender/estimate/channel_estimate.h"

#include <algorithm>

namespace airpane::sender {
namespace {

// Packets leave faster than the estimate, so that the link's limit shows as a small queue.
constexpr double kPacingGain = 1.25;
// While no limit shows, they leave faster than the estimate may grow in one sample.
constexpr double kSearchingGain = 1.8;
// The link counts as idle only if it would be with an estimate that is a little too high.
constexpr double kCautiousShare = 0.95;
// On a very slow link, a reservation still leaves the picture this share.
constexpr double kLeastMediaShare = 0.5;
// The longest queue that we build in the network: under half a frame at 60 Hz.
constexpr Duration kQueueAllowed = 7ms;
// A gap of this many packet times, and the timestamps' noise, is more than queueing explains.
constexpr double kPausePackets = 1.5;
constexpr Duration kPauseMargin = 100us;

}  // namespace

void ChannelEstimate::handle_sent(Instant now, DataSize size) {
  network_queue_.add(now, size, capacity());
  cautious_queue_.add(now, size, capacity() * kCautiousShare);
}

// Had it queued behind our own last packet, it would have arrived right after it.
bool ChannelEstimate::arrived_after_pause(const ArrivalReport& report) const {
  const Duration pause = report.delivery.size * kPausePackets / capacity_.rate() + kPauseMargin;
  return report.number == last_number_ + 1 && report.delivery.arrived - last_arrival_ > pause;
}

void ChannelEstimate::handle_arrival(Instant now, const ArrivalReport& report) {
  const Delivery& delivery = report.delivery;
  // What was caught in an outage says nothing of the path after it.
  if (!delivery.overtaken && delivery.sent >= outage_ended_ - path_.round_trip()) {
    const bool met_no_queue = report.sent_when_idle && arrived_after_pause(report) && !in_outage_;
    path_.add(now, now - delivery.sent - report.held, met_no_queue);
  }
  if (report.number != last_number_ + 1) stalls_.interrupt();
  stalls_.add(delivery, capacity_.rate());
  if (delivery.train != kNoTrain) capacity_.add(delivery);
  last_number_ = report.number;
  last_arrival_ = delivery.arrived;
}

void ChannelEstimate::handle_feedback(Instant now, DataSize in_flight) {
  network_queue_.limit(now + in_flight / capacity());
  cautious_queue_.limit(now + in_flight / capacity() + kAnswerTime);
}

void ChannelEstimate::begin_outage() {
  in_outage_ = true;
  capacity_.end_train();
}

void ChannelEstimate::end_outage(Instant now) {
  in_outage_ = false;
  outage_ended_ = now;
}

BitRate ChannelEstimate::capacity() const {
  const BitRate rate = capacity_.rate() * stalls_.availability();
  const BitRate allowed = std::min(rate, options_.max_rate.value_or(rate));
  return std::max(allowed - reserved_, allowed * kLeastMediaShare);
}

BitRate ChannelEstimate::pacing_rate() const {
  const BitRate rate = capacity_.rate() * (capacity_.confirmed() ? kPacingGain : kSearchingGain);
  return std::min(rate, options_.max_rate.value_or(rate));
}

Duration ChannelEstimate::jitter() const { return std::max(path_.jitter(), stalls_.mean_wait()); }

DataSize ChannelEstimate::congestion_window() const {
  return capacity() * (path_.round_trip() + kJitterMargin * jitter() + kAnswerTime + kQueueAllowed);
}

LinkState ChannelEstimate::state(Instant now, DataSize unsent, DataSize in_flight) const {
  const BitRate rate = capacity();
  const DataSize modelled = rate * std::max(network_queue_.empty_at() - now, Duration{});
  const DataSize overdue = in_flight - rate * (usual_round_trip() + kAnswerTime);
  return {.capacity = rate,
          .round_trip = path_.round_trip(),
          .jitter = jitter(),
          .stall_wait = stalls_.mean_wait(),
          .latency_budget =
              options_.latency_budget.value_or(default_latency_budget(path_.round_trip(), jitter())),
          .unsent = unsent,
          .backlog = unsent + std::max(modelled, overdue - kFullPacket),
          .rested_at = cautious_queue_.empty_at()};
}

}  // namespace airpane::sender
