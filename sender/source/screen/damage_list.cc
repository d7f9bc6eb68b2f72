#include "sender/source/screen/damage_list.h"

#include <cstdint>

namespace airpane::sender {
namespace {

// Fetching a rectangle has a fixed cost, which is worth about this many pixels.
constexpr int64_t kHarmlessWaste = 8192;

int64_t waste_of_joining(Rect a, Rect b) {
  const auto area = [](Rect rect) { return int64_t{rect.width} * rect.height; };
  return area(bounding_box(a, b)) - area(a) - area(b);
}

}  // namespace

void DamageList::add(Rect area) {
  if (area.empty()) return;
  while (count_ > 0) {
    const std::span held(rects_.data(), count_);
    Rect& nearest =
        *std::ranges::min_element(held, {}, [area](Rect rect) { return waste_of_joining(rect, area); });
    if (count_ < kCapacity && waste_of_joining(nearest, area) > kHarmlessWaste) break;
    area = bounding_box(nearest, area);
    nearest = rects_[--count_];
  }
  rects_[count_++] = area;
}

}  // namespace airpane::sender
