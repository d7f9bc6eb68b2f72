#include "sender/control/refiner.h"

#include <algorithm>

namespace airpane::sender {
namespace {

// A picture shows only when it is whole, so refinement comes in several.
constexpr Duration kLongestRefinement = 30ms;
// A step ends at whichever of these comes first: as long as a new frame may have to wait for one.
constexpr Duration kRefinementStep = 1ms;
constexpr int kMostMbsPerRefinementStep = 240;
// On the slowest links a step still moves on.
constexpr double kLeastMbsPerRefinementStep = 2;
// Flat MBs cost next to nothing, and must not make the next step, which may meet detail, too long.
constexpr DataSize kLeastSizePerMb = DataSize::bytes(30);
// Longer than the pauses of a video at 24 Hz, and short enough to be exact before one starts reading.
constexpr Duration kShortestSettling = 60ms;
constexpr Duration kLongestSettling = 250ms;

// An area that changed in the last frame or two will most likely change again.
Duration settling_time(const Situation& situation, Duration period) {
  return situation.source_finished ? Duration{}
                                   : std::clamp(period * 5 / 2, kShortestSettling, kLongestSettling);
}

}  // namespace

Instant Refiner::due(const Situation& situation, const PictureCoder& coder, Duration period) {
  const Instant changed = coder.oldest_lossy_change();
  return changed == kNever ? kNever : changed + settling_time(situation, period);
}

void Refiner::begin_picture(const Situation& situation, Duration period) {
  still_since_ = situation.now - settling_time(situation, period);
  ends_ = situation.now + kLongestRefinement;
}

bool Refiner::code_some(const Situation& situation, PictureCoder& coder) {
  const bool begun = coder.tally().work.mbs > 0;
  if (begun && (situation.frame_waiting || situation.now >= ends_)) return true;
  const codec::MbGrid grid = coder.grid();
  if (!begun) text_only_ = coder.find_text(still_since_) > 0;
  const auto refinable = [&](codec::MbRange mbs) {
    const MbCounts counts = coder.counts(mbs, still_since_);
    return text_only_ ? counts.refinable_text : counts.refinable;
  };
  if (!begun && (next_mb_ >= grid.count() || refinable({next_mb_, grid.count() - next_mb_}) == 0))
    next_mb_ = 0;

  int room = static_cast<int>(std::clamp(situation.link.capacity * kRefinementStep / size_per_mb_,
                                         kLeastMbsPerRefinementStep,
                                         1.0 * kMostMbsPerRefinementStep * coder.threads()));
  orders_.clear();
  while (room > 0 && next_mb_ < grid.count()) {
    codec::MbRange mbs{next_mb_, grid.columns - next_mb_ % grid.columns};
    if (refinable(mbs) > room) mbs.count = room;
    const int found = refinable(mbs);
    // Orders within a row must follow on, so one that starts in mid-row is never left out.
    if (found > 0 || mbs.count < grid.columns)
      orders_.push_back({.mbs = mbs, .refine_still_since = still_since_, .refine_text_only = text_only_});
    room -= found;
    next_mb_ = mbs.end();
  }
  if (const wire::Work work = coder.code(orders_); work.mbs > 0) {
    const DataSize latest = work.size * (1.0 / static_cast<double>(work.mbs));
    size_per_mb_ = std::max((size_per_mb_ + latest) * 0.5, kLeastSizePerMb);
  }
  return next_mb_ >= grid.count();
}

}  // namespace airpane::sender
