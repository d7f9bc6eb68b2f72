// What each MB of the last finished picture is good for as a reference.
#pragma once

#include <algorithm>
#include <vector>

#include "common/base/time.h"
#include "common/codec/inter/motion_compensation.h"

namespace airpane::sender {

template <typename Visit>
void for_each_referenced_mb(codec::MbGrid grid, codec::MbPosition at, codec::MotionVector vector,
                            const Visit& visit) {
  const Rect mbs = codec::referenced_mbs(grid, at, vector);
  for (int row = mbs.y; row < mbs.bottom(); ++row) {
    for (int column = mbs.x; column < mbs.right(); ++column) visit(row * grid.columns + column);
  }
}

// Of one MB, or of all that a prediction reads.
struct Reference {
  enum Trait : uint8_t {
    kKnown = 1,          // no loss has touched it
    kExact = 2,          // equal to the source that it was coded from
    kReconstructed = 4,  // the sender has the receiver's samples, and so can code a residual
  };

  Instant still_since = Instant::min();
  uint8_t traits = 0;

  bool is(Trait trait) const { return (traits & trait) != 0; }
};

class ReferenceMap {
 public:
  // Nothing is known at first.
  explicit ReferenceMap(codec::MbGrid grid) : grid_(grid), mbs_(static_cast<size_t>(grid.count())) {}

  Reference& operator[](int mb) { return mbs_[static_cast<size_t>(mb)]; }
  const Reference& operator[](int mb) const { return mbs_[static_cast<size_t>(mb)]; }

  // A prediction is as good as the worst MB that it reads, and as new as the newest.
  Reference at(codec::MbPosition position, codec::MotionVector vector) const {
    Reference worst{.traits = UINT8_MAX};
    for_each_referenced_mb(grid_, position, vector, [&](int mb) {
      worst.still_since = std::max(worst.still_since, (*this)[mb].still_since);
      worst.traits &= (*this)[mb].traits;
    });
    return worst;
  }

 private:
  codec::MbGrid grid_;
  std::vector<Reference> mbs_;
};

}  // namespace airpane::sender
