// A 4x4 DCT from integers to integers that can be undone exactly. Each rotation is three rounded shears.
#pragma once

#include <array>
#include <vector>

#include "tools/lab/systems/shared/sample_plane.h"

namespace airpane::lab {

inline constexpr int kBands = 16;
// For each frequency, row by row, its coefficient in every block.
using Bands = std::array<std::vector<int>, kBands>;

int blocks_in(Size size);
Bands to_bands(const SamplePlane& plane);
SamplePlane from_bands(const Bands& bands, Size size);

// For each band, the mean square of its difference from the true DCT's.
std::array<double, kBands> dct_rounding_noise(const SamplePlane& plane);

}  // namespace airpane::lab
