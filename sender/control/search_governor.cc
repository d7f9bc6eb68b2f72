#include "sender/control/search_governor.h"

#include <algorithm>

#include "sender/control/quantiser_scale.h"

namespace airpane::sender {
namespace {

// The shares of a period that a picture with a search may take: to start searching, and to go on.
constexpr double kShareToStartSearch = 0.4;
constexpr double kShareToKeepSearch = 0.55;
// Once starved, intra coding must fit this many steps finer before the search has to justify its time again.
constexpr int kStepsToRecover = 3;
// A picture with fewer MBs than one in this many says nothing of speed or of the link.
constexpr int kMbsThatTell = 32;

}  // namespace

void SearchGovernor::choose_effort(PictureCoder& coder, Duration period, BitRate capacity) {
  if (coder.is_film()) return;
  const int dirty = coder.dirty_mbs();
  if (minds_delay_ && dirty * kMbsThatTell >= coder.grid().count())
    starved_ = is_starved(coder, capacity * std::max(period, search_time(dirty)));
  allowance_ = budgets_.allowance(period);
  allowed_ = !minds_delay_ || worth_the_delay(dirty, period);
  range_ = allowed_ ? codec::SearchEffort{}.range : 0;
  if (allowance_ && allowed_) range_ = coder.wants_search() ? planner_.choose_range(*allowance_, dirty) : 0;
  coder.set_search_effort({.range = range_});
}

// By trial, as a searched picture's own quantiser does not say what intra coding would need.
// `room` is what the link carries in a period, or while a search would last.
bool SearchGovernor::is_starved(PictureCoder& coder, DataSize room) const {
  if (!starved_ && !coarse_) return false;
  return on_wire(coder.estimate_intra(finer(kStarvedIntraQp, starved_ ? kStepsToRecover : 1))) > room;
}

Duration SearchGovernor::search_time(int dirty) const {
  const wire::Work work{dirty, size_per_mb_ * dirty};
  const Duration timed = searching_.time_for(work);
  const Duration assumed = scaled(plain_.time_for(work), kAssumedSearchSlowdown);
  // An old timing must not rule the search out for ever.
  return allowed_ && timed > 0s ? timed : std::max(assumed, std::min(timed, 2 * assumed));
}

bool SearchGovernor::worth_the_delay(int dirty, Duration period) const {
  return starved_ ||
         search_time(dirty) <= scaled(period, allowed_ ? kShareToKeepSearch : kShareToStartSearch);
}

void SearchGovernor::learn(const PictureCoder& coder, const PictureTally& tally, Duration time, bool fresh) {
  if (allowance_) planner_.spend(time, *allowance_, fresh);
  if (coder.is_film() || tally.qp_max == 0 || tally.work.mbs * kMbsThatTell < coder.grid().count()) return;
  if (allowance_ && fresh) teach_planner(coder, tally, time);
  (coder.motion_tally().searched_mbs > 0 ? searching_ : plain_).add(tally.work, time);
  size_per_mb_ = tally.work.size * (1.0 / static_cast<double>(tally.work.mbs));
  coarse_ = tally.qp_sum >= kStarvedIntraQp.value * tally.work.mbs;
}

void SearchGovernor::teach_planner(const PictureCoder& coder, const PictureTally& tally, Duration time) {
  const MotionTally& motion = coder.motion_tally();
  // The first picture after a pause in the search has nothing to search in.
  if (range_ > 0 && motion.searched_mbs * kMbsThatTell < coder.grid().count()) return;
  const auto mbs = static_cast<double>(std::max(tally.work.mbs, motion.searched_mbs));
  const double qp = static_cast<double>(tally.qp_sum) / static_cast<double>(tally.work.mbs);
  planner_.learn(
      {{static_cast<double>(range_), quantiser_step(qp)},
       {.deviation = motion.residual_deviation(),
        .bits = static_cast<double>(tally.work.size.in_bits()) / mbs / (codec::kMbSize * codec::kMbSize),
        .positions = static_cast<double>(motion.positions) / mbs,
        .microseconds = to_ms(time) * 1e3 / mbs}});
}

}  // namespace airpane::sender
