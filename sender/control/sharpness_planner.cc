#include "sender/control/sharpness_planner.h"

#include "sender/control/perceptual_psnr.h"
#include "sender/control/quantiser_scale.h"

namespace airpane::sender {
namespace {

// Twice the bits give 4 to 5 dB. But frames that are twice as far apart predict worse, and no number of bits
// wins back what 4:2:0 loses.
constexpr double kDbPerHalvedRate = 2;
// From this quality at the full rate, the link is not starved, and smoothness is worth more.
constexpr double kUnstarvedDb = 40;
// A change of rate shows, so it must promise this much.
constexpr double kWorthAnotherRateDb = 0.15;
// What is left of the past after each period. It fades with time, not with frames, or a poor first picture
// would hold the rate down for a second.
constexpr double kKeptPerPeriod = 0.75;

}  // namespace

void SharpnessPlanner::learn(double psnr_db, double periods_taken) {
  const double db = psnr_db - kDbPerHalvedRate * std::log2(periods_taken);
  one_period_db_ =
      one_period_db_ == 0 ? db : std::lerp(db, one_period_db_, std::pow(kKeptPerPeriod, periods_));
}

int SharpnessPlanner::choose_periods(Duration period, int most) {
  // The extra dB keeps it from flipping at the threshold.
  if (one_period_db_ <= 0 || one_period_db_ > kUnstarvedDb + (periods_ > 1 ? 1 : 0)) return periods_ = 1;
  const auto score = [&](int periods) {
    const double db = std::min(one_period_db_ + kDbPerHalvedRate * std::log2(periods), kTransparentDb);
    return perceptual_psnr_db(db, 1 / to_seconds(period * periods));
  };
  int best = 1;
  for (int periods = 2; periods <= most; ++periods) {
    if (score(periods) > score(best)) best = periods;
  }
  if (periods_ > most || score(best) > score(periods_) + kWorthAnotherRateDb) periods_ = best;
  return periods_;
}

}  // namespace airpane::sender
