#pragma once

#include <algorithm>
#include <span>

#include "common/base/random.h"

namespace airpane::codec {

// Calls visit(mb) for up to `most` of `mbs`, one from each equal share, and the same ones each time.
// A fixed step could land in the same column again and again.
template <typename Visit>
void for_each_sample(std::span<const int> mbs, int most, const Visit& visit) {
  const size_t shares = std::min(mbs.size(), static_cast<size_t>(most));
  Random random(1);
  for (size_t share = 0; share < shares; ++share) {
    const int chosen = random.between(static_cast<int>(share * mbs.size() / shares),
                                      static_cast<int>((share + 1) * mbs.size() / shares) - 1);
    visit(mbs[static_cast<size_t>(chosen)]);
  }
}

}  // namespace airpane::codec
