#include "sender/coding/text_map.h"

#include <algorithm>
#include <array>

namespace airpane::sender {
namespace {

// The thesis has 3, which misses half of a dense page of smoothed text.
constexpr int kManyColours = 16;

bool has_many_colours(ImageView block) {
  // An open-addressed set. No colour has its top byte set.
  constexpr Pixel kFree = ~Pixel{0};
  std::array<Pixel, 64> seen;
  seen.fill(kFree);
  int colours = 0;
  for (int y = 0; y < block.size.height; ++y) {
    const Pixel* row = block.row(y);
    if (y > 0 && std::equal(row, row + block.size.width, block.row(y - 1))) continue;
    for (int x = 0; x < block.size.width; ++x) {
      const Pixel colour = row[x] & kColourBits;
      size_t slot = colour * 0x9e3779b1U >> 26;
      while (seen[slot] != colour && seen[slot] != kFree) slot = (slot + 1) % seen.size();
      if (seen[slot] == colour) continue;
      if (++colours == kManyColours) return true;
      seen[slot] = colour;
    }
  }
  return false;
}

}  // namespace

void TextMap::update(ImageView pixels, std::span<const int> changed) {
  pixels_ = pixels;
  for (const int mb : changed) palettes_[static_cast<size_t>(mb)] = Palette::kUncounted;
}

bool TextMap::is_text(int mb) {
  const codec::MbPosition at = position_of(grid_, mb);
  if (has_few_colours(at)) return true;
  const Rect near = intersection({at.column - 1, at.row - 1, 3, 3}, {0, 0, grid_.columns, grid_.rows});
  for (int row = near.y; row < near.bottom(); ++row) {
    for (int column = near.x; column < near.right(); ++column) {
      if (has_few_colours({column, row})) return true;
    }
  }
  return false;
}

bool TextMap::has_few_colours(codec::MbPosition at) {
  constexpr int kSide = codec::kMbSize;
  Palette& palette = palettes_[static_cast<size_t>(at.row * grid_.columns + at.column)];
  if (palette == Palette::kUncounted) {
    const Rect area = intersection({at.column * kSide, at.row * kSide, kSide, kSide}, Rect::of(pixels_.size));
    palette = has_many_colours(pixels_.crop(area)) ? Palette::kMany : Palette::kFew;
  }
  return palette == Palette::kFew;
}

}  // namespace airpane::sender
