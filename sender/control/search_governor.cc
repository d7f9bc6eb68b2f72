#include "sender/control/search_governor.h"

#include <algorithm>

namespace airpane::sender {
namespace {

// The shares of a period that a picture with a search may take: to start searching, and to go on.
constexpr double kShareToStartSearch = 0.4;
constexpr double kShareToKeepSearch = 0.55;
// Until a search has been timed.
constexpr double kAssumedSearchSlowdown = 2.5;
// Quality is this poor when a search is worth any delay, and this good when it no longer is.
constexpr int kStarvedFromQp = 38;
constexpr int kStarvedUntilQp = 27;
constexpr int kMbsThatTell = 32;

}  // namespace

void SearchGovernor::choose_effort(PictureCoder& coder, Duration period) {
  const int stale = coder.stale_mbs();
  const wire::Work work{stale, size_per_mb_ * stale};
  const Duration timed = searching_.time_for(work);
  const Duration assumed = scaled(plain_.time_for(work), kAssumedSearchSlowdown);
  // An old timing must not rule the search out for ever.
  const Duration time = allowed_ && timed > 0s ? timed : std::max(assumed, std::min(timed, 2 * assumed));
  allowed_ = starved_ || time <= scaled(period, allowed_ ? kShareToKeepSearch : kShareToStartSearch);
  coder.frames().set_search_effort(allowed_ ? codec::SearchEffort{} : codec::SearchEffort{.range = 0});
}

void SearchGovernor::learn(const PictureCoder& coder, const PictureTally& tally, Duration time) {
  if (tally.qp_max == 0 || tally.work.mbs * kMbsThatTell < coder.grid().count()) return;
  (coder.frames().motion_tally().searched_mbs > 0 ? searching_ : plain_).add(tally.work, time);
  size_per_mb_ = tally.work.size * (1.0 / static_cast<double>(tally.work.mbs));
  starved_ = tally.qp_sum >= (starved_ ? kStarvedUntilQp : kStarvedFromQp) * tally.work.mbs;
}

}  // namespace airpane::sender
