#pragma once

#include <algorithm>
#include <cmath>

#include "common/base/image.h"
#include "common/base/random.h"

namespace airpane {

// Waves under grain that grows from left to right. It codes to about the size of a photograph.
inline Image make_scene(Size size, uint64_t seed) {
  Random random(seed);
  Image scene(size);
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      const int grain = 1 + 8 * x / size.width;
      const double light = 128 + 60 * std::sin(x / 23.0 + std::sin(y / 17.0)) + random.between(-grain, grain);
      const auto channel = [&](double tint) {
        return static_cast<Pixel>(std::clamp(light + tint + random.between(-1, 1), 0.0, 255.0));
      };
      const double tint = 30 * std::sin((x + y) / 41.0);
      scene.mutable_view().row(y)[x] = channel(tint) << 16 | channel(0) << 8 | channel(-tint);
    }
  }
  return scene;
}

}  // namespace airpane
