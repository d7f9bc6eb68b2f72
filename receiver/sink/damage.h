#pragma once

#include <span>
#include <vector>

#include "common/base/geometry.h"

namespace airpane::receiver {

// Areas to draw again. When the list gets long, or dearer than its bounding box, it becomes that box.
class Damage {
 public:
  // Returns true if it became a box that may cover more than was added.
  bool add(std::span<const Rect> areas) {
    for (const Rect area : areas) {
      if (area.empty()) continue;
      rects_.push_back(area);
      bounds_ = bounding_box(bounds_, area);
      pixels_ += area.size().area();
    }
    if (rects_.size() <= 1 || (rects_.size() <= kMostRects && pixels_ < bounds_.size().area())) return false;
    rects_.assign(1, bounds_);
    pixels_ = bounds_.size().area();
    return true;
  }
  bool add(Rect area) { return add({&area, 1}); }

  void clear() {
    rects_.clear();
    bounds_ = {};
    pixels_ = 0;
  }

  bool empty() const { return rects_.empty(); }
  std::span<const Rect> rects() const { return rects_; }
  Rect bounds() const { return bounds_; }

 private:
  static constexpr size_t kMostRects = 256;

  std::vector<Rect> rects_;
  Rect bounds_;
  size_t pixels_ = 0;
};

}  // namespace airpane::receiver
