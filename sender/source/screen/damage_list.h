#pragma once

#include <array>
#include <span>

#include "common/base/geometry.h"

namespace airpane::sender {

// A few rectangles that cover all that were added. When it is full, a new one is joined to its
// nearest.
class DamageList {
 public:
  static constexpr size_t kCapacity = 8;

  void add(Rect area);
  void clear() { count_ = 0; }
  bool empty() const { return count_ == 0; }
  std::span<const Rect> rects() const { return {rects_.data(), count_}; }

 private:
  std::array<Rect, kCapacity> rects_;
  size_t count_ = 0;
};

constexpr Rect shifted(Rect area, int right, int down) {
  return {area.x + right, area.y + down, area.width, area.height};
}

}  // namespace airpane::sender
