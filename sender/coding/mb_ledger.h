// For each MB: how what the receiver holds compares with the source.
// Threads may record different MBs at once.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "sender/coding/orders.h"

namespace airpane::sender {

enum class Holding : uint8_t { kDirty, kLossy, kLossyText, kExact };

class MbLedger {
 public:
  // Every MB starts dirty.
  explicit MbLedger(codec::MbGrid grid);

  // An MB whose hash differs from its last one becomes dirty.
  void record_source(int first_mb, std::span<const uint64_t> hashes, Instant captured);
  void record_coded(int mb, bool exact) {
    holdings_[static_cast<size_t>(mb)] = exact ? Holding::kExact : Holding::kLossy;
  }
  // Content that has only moved is as old as it was where it came from.
  void record_moved(int mb, Instant still_since) { changed_at_[static_cast<size_t>(mb)] = still_since; }
  // For a lossy MB. It holds until the MB is coded again.
  void record_text(int mb) { holdings_[static_cast<size_t>(mb)] = Holding::kLossyText; }
  void record_lost(int mb) { holdings_[static_cast<size_t>(mb)] = Holding::kDirty; }
  void record_all_lost() { std::ranges::fill(holdings_, Holding::kDirty); }

  bool is_dirty(int mb) const { return holdings_[static_cast<size_t>(mb)] == Holding::kDirty; }
  bool is_exact(int mb) const { return holdings_[static_cast<size_t>(mb)] == Holding::kExact; }
  Instant changed_at(int mb) const { return changed_at_[static_cast<size_t>(mb)]; }
  // How often it has changed without a pause, up to 255.
  int changes_in_a_row(int mb) const { return changes_in_a_row_[static_cast<size_t>(mb)]; }
  bool is_refinable(int mb, Instant still_since) const {
    const auto index = static_cast<size_t>(mb);
    return is_lossy(holdings_[index]) && changed_at_[index] <= still_since;
  }
  bool is_lossy_text(int mb) const { return holdings_[static_cast<size_t>(mb)] == Holding::kLossyText; }
  bool any_dirty(codec::MbRange mbs) const;
  bool all_dirty(codec::MbRange mbs) const;
  // In raster order.
  void list_dirty(std::vector<int>& mbs) const;
  int dirty_count(codec::MbRange mbs) const;
  MbCounts counts(codec::MbRange mbs, Instant still_since) const;
  Instant oldest_lossy_change() const;

 private:
  static bool is_lossy(Holding holding) {
    return holding == Holding::kLossy || holding == Holding::kLossyText;
  }

  std::vector<Holding> holdings_;
  std::vector<uint64_t> hashes_;
  std::vector<Instant> changed_at_;
  std::vector<uint8_t> changes_in_a_row_;
};

}  // namespace airpane::sender
