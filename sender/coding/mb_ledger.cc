#include "sender/coding/mb_ledger.h"

#include <algorithm>

namespace airpane::sender {
namespace {

// No video stands still for this long between frames.
constexpr Duration kPause = 250ms;

}  // namespace

MbLedger::MbLedger(codec::MbGrid grid)
    : holdings_(static_cast<size_t>(grid.count()), Holding::kDirty),
      hashes_(holdings_.size()),
      changed_at_(holdings_.size(), kNever),
      changes_in_a_row_(holdings_.size()) {}

void MbLedger::record_source(int first_mb, std::span<const uint64_t> hashes, Instant captured) {
  auto mb = static_cast<size_t>(first_mb);
  for (const uint64_t hash : hashes) {
    if (hash != hashes_[mb] || changed_at_[mb] == kNever) {
      hashes_[mb] = hash;
      holdings_[mb] = Holding::kDirty;
      const bool paused = changed_at_[mb] < captured - kPause;
      changes_in_a_row_[mb] = static_cast<uint8_t>(paused ? 1 : std::min(changes_in_a_row_[mb] + 1, 255));
      changed_at_[mb] = captured;
    }
    ++mb;
  }
}

void MbLedger::list_dirty(std::vector<int>& mbs) const {
  mbs.clear();
  for (int mb = 0; mb < std::ssize(holdings_); ++mb) {
    if (is_dirty(mb)) mbs.push_back(mb);
  }
}

bool MbLedger::any_dirty(codec::MbRange mbs) const {
  const auto first = holdings_.begin() + mbs.first;
  return std::find(first, first + mbs.count, Holding::kDirty) != first + mbs.count;
}

bool MbLedger::all_dirty(codec::MbRange mbs) const {
  const auto first = holdings_.begin() + mbs.first;
  return std::all_of(first, first + mbs.count, [](Holding holding) { return holding == Holding::kDirty; });
}

int MbLedger::dirty_count(codec::MbRange mbs) const {
  // A loop of a fixed length is one that the compiler vectorises.
  constexpr int kChunk = 32;
  int count = 0, mb = mbs.first;
  for (; mb + kChunk <= mbs.end(); mb += kChunk) {
    const Holding* chunk = holdings_.data() + mb;
    uint8_t in_chunk = 0;
    for (int i = 0; i < kChunk; ++i)
      in_chunk = static_cast<uint8_t>(in_chunk + int{chunk[i] == Holding::kDirty});
    count += in_chunk;
  }
  for (; mb < mbs.end(); ++mb) count += int{is_dirty(mb)};
  return count;
}

MbCounts MbLedger::counts(codec::MbRange mbs, Instant still_since) const {
  MbCounts counts;
  for (int mb = mbs.first; mb < mbs.end(); ++mb) {
    counts.dirty += is_dirty(mb) ? 1 : 0;
    if (!is_lossy(holdings_[static_cast<size_t>(mb)])) continue;
    ++counts.lossy;
    if (!is_refinable(mb, still_since)) continue;
    ++counts.refinable;
    counts.refinable_text += is_lossy_text(mb) ? 1 : 0;
  }
  return counts;
}

Instant MbLedger::oldest_lossy_change() const {
  Instant oldest = kNever;
  for (size_t mb = 0; mb < holdings_.size(); ++mb) {
    if (is_lossy(holdings_[mb])) oldest = std::min(oldest, changed_at_[mb]);
  }
  return oldest;
}

}  // namespace airpane::sender
