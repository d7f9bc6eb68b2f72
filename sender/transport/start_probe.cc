#include "sender/transport/start_probe.h"

#include <algorithm>

namespace airpane::sender {
namespace {

constexpr int kFirstBurst = 8;
constexpr int kBurstGrowth = 4;
constexpr Duration kSufficientSpread = 2500us;
constexpr Duration kLongestProbing = 250ms;

}  // namespace

void StartProbe::sent(Instant now) {
  --to_send_;
  round_ends_ = now + patience_;
}

void StartProbe::arrived(Instant now, uint64_t train, Instant arrival, bool was_last) {
  if (finished_ || train != round_) return;
  first_arrival_ = std::min(first_arrival_, arrival);
  spread_ = std::max(spread_, arrival - first_arrival_);
  round_ends_ = was_last && to_send_ == 0 ? now : now + patience_;
}

void StartProbe::advance(Instant now, Duration round_trip, int most_packets, BitRate enough,
                         CapacityEstimate& capacity) {
  if (finished_ || to_send_ > 0 || (round_ > 0 && now < round_ends_)) return;
  if (round_ == 0) began_ = now;
  capacity.end_train();
  finished_ =
      round_ > 0 && (spread_ >= kSufficientSpread || round_ == kMostRounds || burst_ >= most_packets ||
                     capacity.rate() >= enough || now - began_ >= kLongestProbing);
  capacity.set_probing(!finished_);
  burst_ = std::min(round_ == 0 ? kFirstBurst : burst_ * kBurstGrowth, most_packets);
  to_send_ = finished_ ? 0 : burst_;
  ++round_;
  patience_ = round_trip + 25ms;
  first_arrival_ = kNever;
  spread_ = {};
}

}  // namespace airpane::sender
