// Sizes and rectangles, in pixels.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string_view>

namespace airpane {

struct Size {
  int width = 0;
  int height = 0;

  constexpr size_t area() const { return static_cast<size_t>(width) * static_cast<size_t>(height); }
  constexpr bool operator==(const Size&) const = default;
};

// The largest picture, in either orientation.
inline constexpr Size kLargestPicture{7680, 4320};

constexpr bool is_supported(Size size) {
  const int shorter = std::min(size.width, size.height);
  const int longer = std::max(size.width, size.height);
  return shorter >= 1 && shorter <= kLargestPicture.height && longer <= kLargestPicture.width;
}

// Reads "1920x1080". Throws UsageError if it is malformed or not supported.
Size parse_size(std::string_view text);

struct Rect {
  int x = 0;
  int y = 0;
  int width = 0;
  int height = 0;

  static constexpr Rect of(Size size) { return {0, 0, size.width, size.height}; }
  constexpr int right() const { return x + width; }
  constexpr int bottom() const { return y + height; }
  constexpr Size size() const { return {width, height}; }
  constexpr bool empty() const { return width <= 0 || height <= 0; }
  constexpr bool operator==(const Rect&) const = default;
};

constexpr Rect intersection(Rect a, Rect b) {
  const int x = std::max(a.x, b.x);
  const int y = std::max(a.y, b.y);
  const Rect common{x, y, std::min(a.right(), b.right()) - x, std::min(a.bottom(), b.bottom()) - y};
  return common.empty() ? Rect{} : common;
}

constexpr Rect bounding_box(Rect a, Rect b) {
  if (a.empty() || b.empty()) return a.empty() ? b : a;
  const int x = std::min(a.x, b.x);
  const int y = std::min(a.y, b.y);
  return {x, y, std::max(a.right(), b.right()) - x, std::max(a.bottom(), b.bottom()) - y};
}

}  // namespace airpane
