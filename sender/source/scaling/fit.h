#pragma once

#include <cmath>
#include <optional>

#include "common/base/geometry.h"

namespace airpane::sender {

// `size`, shrunk in proportion if it is larger than `limit` or than the codec allows.
inline Size fit_within(Size size, std::optional<Size> limit = {}) {
  Size box =
      size.width >= size.height ? kLargestPicture : Size{kLargestPicture.height, kLargestPicture.width};
  if (limit) box = {std::min(box.width, limit->width), std::min(box.height, limit->height)};
  const double scale = std::min({1.0, 1.0 * box.width / size.width, 1.0 * box.height / size.height});
  const auto shrunk = [scale](int length) {
    return std::max(1, static_cast<int>(std::lround(length * scale)));
  };
  return {shrunk(size.width), shrunk(size.height)};
}

}  // namespace airpane::sender
