#include "sender/transport/start_probe.h"

#include <algorithm>

namespace airpane::sender {
namespace {

// No more than TCP's initial window of 10 (RFC 6928), which any path takes.
constexpr int kFirstBurst = 8;
// Each round costs a round trip, so the bursts grow fast.
constexpr int kBurstGrowth = 4;
// A burst whose arrivals span this much has queued for long enough to give a rate.
constexpr Duration kSufficientSpread = 2500us;
// No further round begins after this, as the user waits for the first picture.
constexpr Duration kLongestProbing = 250ms;
// If a burst's last packet is this overdue, it is lost.
constexpr Duration kOverdue = 25ms;

}  // namespace

void StartProbe::sent(Instant now, wire::PacketNumber number) {
  --to_send_;
  last_sent_ = number;
  // On a very slow link even the first packet takes longer than that, and a larger burst would only queue.
  round_ends_ =
      now + (round_ == 1 && first_arrival_ == kNever ? std::max(patience_, kLongestProbing) : patience_);
}

void StartProbe::arrived(Instant now, wire::PacketNumber number, const Delivery& delivery) {
  if (finished_ || delivery.train == kNoTrain || delivery.train != round_) return;
  // The next packet may take as long as the first did.
  if (round_ == 1 && first_arrival_ == kNever) patience_ = std::max(patience_, now - began_ + kOverdue);
  first_arrival_ = std::min(first_arrival_, delivery.arrived);
  spread_ = std::max(spread_, delivery.arrived - first_arrival_);
  round_ends_ = number == last_sent_ && to_send_ == 0 ? now : now + patience_;
}

void StartProbe::advance(Instant now, int most_packets, ChannelEstimate& estimate) {
  if (finished_ || to_send_ > 0 || (round_ > 0 && now < round_ends_)) return;
  if (round_ == 0) began_ = now;
  CapacityEstimate& capacity = estimate.raw_capacity();
  capacity.end_train();
  const std::optional<BitRate> enough = estimate.options().max_rate;
  finished_ =
      round_ > 0 && (spread_ >= kSufficientSpread || round_ == kMostRounds || burst_ >= most_packets ||
                     (enough && capacity.rate() >= *enough) || now - began_ >= kLongestProbing);
  capacity.set_probing(!finished_);
  burst_ = std::min(round_ == 0 ? kFirstBurst : burst_ * kBurstGrowth, most_packets);
  to_send_ = finished_ ? 0 : burst_;
  ++round_;
  patience_ = estimate.path().round_trip() + kOverdue;
  first_arrival_ = kNever;
  spread_ = {};
}

}  // namespace airpane::sender
