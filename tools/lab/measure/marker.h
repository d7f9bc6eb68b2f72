// A frame's number as black and white cells, in the picture's top and bottom left corners.
#pragma once

#include <cstdint>
#include <optional>

#include "common/base/image.h"

namespace airpane::lab {

inline constexpr Size kSmallestMarkedPicture{96, 16};

// Returns an area that holds both markers.
Rect put_markers(MutableImageView picture, int64_t number);

// The earlier of the two markers' numbers, at most `newest`. Nothing if one is torn or blurred.
std::optional<int64_t> read_markers(ImageView picture, int64_t newest);

}  // namespace airpane::lab
