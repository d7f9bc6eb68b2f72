#pragma once

#include <cstdint>

namespace airpane::codec {

// How good one MB on the screen is.
struct MbStatus {
  static constexpr uint8_t kNeverCoded = 255;

  // The quantiser of what it shows; 0 is exact. A copy with no residual has the worst of its sources.
  uint8_t qp = kNeverCoded;
  bool written = false;  // by the last finished picture

  constexpr bool operator==(const MbStatus&) const = default;
};

}  // namespace airpane::codec
