#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <vector>

#include "common/codec/format.h"

namespace airpane::codec {

// A set of a picture's MBs. It has a byte for each, so threads may add different MBs at once.
class MbSet {
 public:
  explicit MbSet(MbGrid grid) : grid_(grid), members_(static_cast<size_t>(grid.count())) {}

  void add(int mb) { members_[static_cast<size_t>(mb)] = 1; }
  void add(MbRange mbs) { std::fill_n(members_.begin() + mbs.first, mbs.count, uint8_t{1}); }
  void remove(MbRange mbs) { std::fill_n(members_.begin() + mbs.first, mbs.count, uint8_t{0}); }
  void clear() { remove({0, grid_.count()}); }

  bool contains(int mb) const { return members_[static_cast<size_t>(mb)] != 0; }
  bool contains_all(MbRange mbs) const { return find(0, mbs.first, mbs.end()) == mbs.end(); }
  // The first member in [from, end), or `end`.
  int first_member(int from, int end) const { return find(1, from, end); }

  // Calls visit(MbRange) for each run of members within a row, in raster order.
  template <typename Visit>
  void for_each_run(const Visit& visit) const {
    const int count = grid_.count();
    for (int first = find(1, 0, count); first < count;) {
      const int end = find(0, first, grid_.row(first / grid_.columns).end());
      visit(MbRange{first, end - first});
      first = find(1, end, count);
    }
  }

 private:
  int find(uint8_t value, int from, int end) const {
    const void* found = std::memchr(members_.data() + from, value, static_cast<size_t>(end - from));
    return found == nullptr ? end : static_cast<int>(static_cast<const uint8_t*>(found) - members_.data());
  }

  MbGrid grid_;
  std::vector<uint8_t> members_;
};

}  // namespace airpane::codec
