#pragma once

#include <cstdint>
#include <memory>

#include "common/base/image.h"

namespace airpane::sender::patterns {

inline constexpr int kFps = 60;

// A moving picture of a fixed size, which depends on nothing but the frame's number.
class Scene {
 public:
  virtual ~Scene() = default;
  // Sets every pixel.
  virtual void draw(int64_t frame, MutableImageView canvas) const = 0;
  // Covers all that differs from the frame before, and may reach past the edges.
  virtual Rect change_at(int64_t /*frame*/) const { return {0, 0, INT16_MAX, INT16_MAX}; }
};

std::unique_ptr<Scene> make_desktop(Size size);
std::unique_ptr<Scene> make_landscape(Size size);
// `text_height` is that of a capital, in pixels.
std::unique_ptr<Scene> make_scrolling_page(Size size, int text_height);
std::unique_ptr<Scene> make_terminal(Size size, int text_height);

// The height of ordinary text on a screen of this size.
constexpr int text_height_for(Size screen) {
  return std::clamp(std::min(screen.width / 160, screen.height / 90), 7, 48);
}

}  // namespace airpane::sender::patterns
