// Byte shuffles that put a block's listed levels in place, eight 16-bit lanes at a time.
#pragma once

#include <array>
#include <cstdint>

#include "common/codec/syntax/tables.h"

namespace airpane::codec {

struct alignas(16) LaneShuffle {
  static constexpr uint8_t kZero = 0x80;
  uint8_t bytes[16];

  // A negative `from` clears the lane.
  constexpr void set(int lane, int from) {
    bytes[2 * lane] = from < 0 ? kZero : static_cast<uint8_t>(2 * from);
    bytes[2 * lane + 1] = from < 0 ? kZero : static_cast<uint8_t>(2 * from + 1);
  }
};

// By one byte of CodedPlane::zeros: spreads the listed levels over the lanes that are not zero.
struct Spreads {
  LaneShuffle shuffle[256];
  uint8_t levels_taken[256];
};
inline constexpr Spreads kSpreads = [] {
  Spreads spreads{};
  for (int zeros = 0; zeros < 256; ++zeros) {
    for (int lane = 0; lane < 8; ++lane) {
      spreads.shuffle[zeros].set(lane, (zeros >> lane & 1) != 0 ? -1 : spreads.levels_taken[zeros]++);
    }
  }
  return spreads;
}();

// By [half of the result][half of the reversed scan]. The result runs row by row, or column by column.
using Unscan = std::array<std::array<LaneShuffle, 2>, 2>;
constexpr Unscan make_unscan(bool by_columns) {
  Unscan unscan{};
  for (int reversed = 0; reversed < 16; ++reversed) {
    const int position = kZigzag[15 - reversed];
    const int place = by_columns ? position % 4 * 4 + position / 4 : position;
    for (int half = 0; half < 2; ++half) {
      unscan[static_cast<size_t>(place / 8)][static_cast<size_t>(half)].set(
          place % 8, reversed / 8 == half ? reversed % 8 : -1);
    }
  }
  return unscan;
}
inline constexpr Unscan kUnscanToRows = make_unscan(false);
inline constexpr Unscan kUnscanToColumns = make_unscan(true);

}  // namespace airpane::codec
