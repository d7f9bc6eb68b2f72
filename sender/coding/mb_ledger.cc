#include "sender/coding/mb_ledger.h"

#include <algorithm>

namespace airpane::sender {

MbLedger::MbLedger(codec::MbGrid grid)
    : holdings_(static_cast<size_t>(grid.count()), Holding::kStale),
      hashes_(holdings_.size()),
      changed_at_(holdings_.size(), kNever),
      coded_in_(holdings_.size(), -1) {}

void MbLedger::record_source(int first_mb, std::span<const uint64_t> hashes, Instant captured) {
  auto mb = static_cast<size_t>(first_mb);
  for (const uint64_t hash : hashes) {
    if (hash != hashes_[mb] || changed_at_[mb] == kNever) {
      hashes_[mb] = hash;
      holdings_[mb] = Holding::kStale;
      changed_at_[mb] = captured;
    }
    ++mb;
  }
}

void MbLedger::record_lost(PictureNumber picture, codec::MbRange mbs) {
  for (auto mb = static_cast<size_t>(mbs.first); mb < static_cast<size_t>(mbs.end()); ++mb) {
    if (coded_in_[mb] == picture) holdings_[mb] = Holding::kStale;
  }
}

bool MbLedger::all_stale(codec::MbRange mbs) const {
  const auto first = holdings_.begin() + mbs.first;
  return std::all_of(first, first + mbs.count, [](Holding holding) { return holding == Holding::kStale; });
}

MbCensus MbLedger::census(codec::MbRange mbs, Instant still_since) const {
  MbCensus census;
  for (int mb = mbs.first; mb < mbs.end(); ++mb) {
    census.stale += is_stale(mb) ? 1 : 0;
    census.lossy += holdings_[static_cast<size_t>(mb)] == Holding::kLossy ? 1 : 0;
    census.refinable += is_refinable(mb, still_since) ? 1 : 0;
  }
  return census;
}

Instant MbLedger::oldest_lossy_change() const {
  Instant oldest = kNever;
  for (size_t mb = 0; mb < holdings_.size(); ++mb) {
    if (holdings_[mb] == Holding::kLossy) oldest = std::min(oldest, changed_at_[mb]);
  }
  return oldest;
}

}  // namespace airpane::sender
