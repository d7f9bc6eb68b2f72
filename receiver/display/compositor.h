#pragma once

#include <optional>

#include "receiver/display/presenter.h"
#include "receiver/display/scaler.h"
#include "receiver/sink/damage.h"

namespace airpane::receiver {

// Draws scenes on the CPU.
class Compositor {
 public:
  // Brings `window` from the previous scene to this one, and returns the areas that it drew.
  const Damage& draw(const Scene& scene, MutableImageView window);

 private:
  void find_damage(const Scene& scene);
  void draw_area(const Scene& scene, MutableImageView window, Rect area);

  std::optional<Scaler> scaler_;  // none at 1:1
  Damage damage_;
};

// Lays `above` over `below`, with an opacity from 0 to 255.
constexpr Pixel blend(Pixel below, Pixel above, uint32_t opacity) {
  const uint32_t weight = opacity + (opacity >> 7);
  const auto mix = [&](uint32_t mask) {
    return ((above & mask) * weight + (below & mask) * (256 - weight)) >> 8 & mask;
  };
  return mix(0xff00ff) | mix(0x00ff00);
}

}  // namespace airpane::receiver
