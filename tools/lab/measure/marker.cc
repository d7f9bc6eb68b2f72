#include "tools/lab/measure/marker.h"

#include <algorithm>
#include <array>

namespace airpane::lab {
namespace {

constexpr int kNumberBits = 16;
constexpr int kMarkerCells = 24;

// The number's low bits, and a hash of them that neither an all-black nor an all-white strip has.
uint32_t marker_bits(int64_t number) {
  const auto low = static_cast<uint16_t>(number);
  return low | ((low + 1U) * 0x9e3779b1U >> 24) << kNumberBits;
}

std::array<Rect, 2> marker_areas(Size size) {
  const int cell = std::min({16, size.width / kMarkerCells, size.height / 2});
  return {Rect{0, 0, cell * kMarkerCells, cell}, Rect{0, size.height - cell, cell * kMarkerCells, cell}};
}

std::optional<int64_t> read_marker(ImageView strip, int64_t newest) {
  const int cell = strip.size.height;
  // Another process writes these pixels.
  const volatile Pixel* middle = strip.row(cell / 2) + cell / 2;
  uint32_t bits = 0;
  for (int bit = 0; bit < kMarkerCells; ++bit) bits |= (middle[bit * cell] >> 15 & 1) << bit;
  const int64_t number = newest - static_cast<uint16_t>(newest - bits);
  return number >= 0 && marker_bits(number) == bits ? std::optional(number) : std::nullopt;
}

}  // namespace

Rect put_markers(MutableImageView picture, int64_t number) {
  const uint32_t bits = marker_bits(number);
  const std::array<Rect, 2> areas = marker_areas(picture.size);
  for (const Rect& area : areas) {
    for (int y = area.y; y < area.bottom(); ++y) {
      for (int x = 0; x < area.width; ++x) picture.row(y)[x] = (bits >> (x / area.height) & 1) * kColourBits;
    }
  }
  return bounding_box(areas[0], areas[1]);
}

std::optional<int64_t> read_markers(ImageView picture, int64_t newest) {
  const std::array<Rect, 2> areas = marker_areas(picture.size);
  // An empty optional is the lesser.
  return std::min(read_marker(picture.crop(areas[0]), newest), read_marker(picture.crop(areas[1]), newest));
}

}  // namespace airpane::lab
