#include "sender/transport/repair_sizing.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "common/wire/erasure_code.h"
#include "sender/estimate/channel_estimate.h"

namespace airpane::sender {
namespace {

// Below half a frame at 60 Hz, ARQ mends most losses while the rest of their picture is still being sent.
constexpr Duration kShortestRepairedTrip = 8ms;
// One stray loss is forgotten within a few hundred packets.
constexpr double kLeastRepairedLoss = 0.001;
// Beyond this the model's chances would leave their range, and no block could be saved anyway.
constexpr double kMostRepairedLoss = 0.5;
// A wait for ARQ weighs this many times its length: it holds up the next pictures too, and shows as a jerk.
constexpr double kStallWeight = 4;
// Repair never outweighs the picture, but for a picture so small that its copies cost next to nothing.
constexpr size_t kRepairsAlwaysAllowed = 3;
constexpr double kLargestRepairShare = 0.5;
// Slower sources have larger blocks, which need a smaller share.
constexpr Duration kUsualPeriod = 16'667us;

// The chance of each number of losses, as packet follows packet through Gilbert's model.
class LossCounts {
 public:
  explicit LossCounts(const LossPattern& loss) {
    const double share = std::min(loss.share, kMostRepairedLoss);
    // A few losses often show no run at all, but they are at best independent.
    run_ends_ = std::min(1 / loss.run_length, 1 - share);
    run_begins_ = run_ends_ * share / (1 - share);
    after_arrival_[0] = 1 - share;
    after_loss_[0] = share;
  }

  void add_packet() {
    double one_fewer = 0;
    for (size_t count = 0; count < after_loss_.size(); ++count) {
      const double lost = after_arrival_[count] * run_begins_ + after_loss_[count] * (1 - run_ends_);
      after_arrival_[count] += after_loss_[count] - lost;
      after_loss_[count] = std::exchange(one_fewer, lost);
    }
  }

  double chance_of_more_than(size_t count) const {
    const auto sum = [&](const Chances& of) {
      return std::accumulate(of.data(), of.data() + count + 1, 0.0);
    };
    return 1 - sum(after_arrival_) - sum(after_loss_);
  }

 private:
  using Chances = std::array<double, wire::kMaxBlockRepairs + 1>;

  double run_begins_;
  double run_ends_;
  Chances after_arrival_{};  // by the fate of the last packet
  Chances after_loss_{};
};

}  // namespace

bool needs_repair(const RepairPath& path) {
  return path.round_trip >= kShortestRepairedTrip && path.loss.share >= kLeastRepairedLoss;
}

size_t repairs_for(size_t sources, DataSize packet, const RepairPath& path) {
  if (!needs_repair(path)) return 0;
  LossCounts losses(path.loss);
  for (size_t i = 0; i < sources; ++i) losses.add_packet();
  const size_t most = std::clamp(sources, kRepairsAlwaysAllowed, wire::kMaxBlockRepairs);
  size_t best = 0;
  Duration least_cost = Duration::max();
  for (size_t repairs = 0; repairs <= most; ++repairs, losses.add_packet()) {
    const Duration cost = packet * static_cast<double>(repairs) / path.capacity +
                          scaled(path.round_trip, kStallWeight * losses.chance_of_more_than(repairs));
    if (cost < least_cost) best = repairs;
    least_cost = std::min(least_cost, cost);
  }
  return best;
}

double repair_share(const RepairPath& path) {
  const double fitting = path.capacity * kUsualPeriod / kFullPacket;
  const size_t sources = std::clamp<size_t>(static_cast<size_t>(fitting), 1, wire::kMaxBlockSources);
  const size_t repairs = repairs_for(sources, kFullPacket, path);
  return std::min(static_cast<double>(repairs) / static_cast<double>(sources + repairs), kLargestRepairShare);
}

}  // namespace airpane::sender
