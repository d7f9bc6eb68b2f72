#include "sender/control/refiner.h"

#include <algorithm>

namespace airpane::sender {
namespace {

// A picture shows only when it is whole, so refinement comes in several.
constexpr Duration kLongestRefinement = 30ms;
constexpr Duration kRefinementStep = 1ms;
constexpr int kMostMbsPerRefinementStep = 240;

// An area that changed in the last frame or two will most likely change again.
Duration settling_time(const Situation& situation, Duration period) {
  return situation.source_finished ? Duration{} : std::clamp<Duration>(period * 5 / 2, 60ms, 250ms);
}

}  // namespace

Instant Refiner::due(const Situation& situation, const PictureCoder& coder, Duration period) {
  const Instant changed = coder.frames().oldest_lossy_change();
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
  if (!begun) text_only_ = coder.frames().find_text(still_since_) > 0;
  const auto refinable = [&](codec::MbRange mbs) {
    const MbCounts counts = coder.frames().counts(mbs, still_since_);
    return text_only_ ? counts.refinable_text : counts.refinable;
  };
  if (!begun && (next_mb_ >= grid.count() || refinable({next_mb_, grid.count() - next_mb_}) == 0))
    next_mb_ = 0;

  int room = static_cast<int>(std::clamp(situation.link.capacity * kRefinementStep / size_per_mb_, 2.0,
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
    size_per_mb_ = std::max((size_per_mb_ + latest) * 0.5, DataSize::bytes(30));
  }
  return next_mb_ >= grid.count();
}

}  // namespace airpane::sender
