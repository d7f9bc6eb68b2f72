#include "tests/common/codec/pictures/test_pictures.h"

#include <algorithm>

#include "common/base/random.h"

namespace airpane::test {
namespace {

constexpr int kSquare = 16;

Pixel any_colour(Random& random) { return static_cast<Pixel>(random.next()) & kColourBits; }

Pixel cube_corner(Random& random) {
  const auto bits = static_cast<Pixel>(random.between(0, 7));
  return (bits & 1) * 0xff | (bits >> 1 & 1) * 0xff00 | (bits >> 2) * 0xff0000;
}

template <typename Colour>
void fill(MutableImageView area, const Colour& colour) {
  for (int y = 0; y < area.size.height; ++y) {
    for (int x = 0; x < area.size.width; ++x) area.row(y)[x] = colour(x, y);
  }
}

void paint_saturated(MutableImageView area, Random& random) {
  const Pixel colour = cube_corner(random);
  const int across = random.between(0, 4), down = random.between(0, 4), phase = random.between(0, 1);
  const bool scattered = random.chance(0.3);
  fill(area, [&](int x, int y) {
    const bool inverted = scattered ? random.chance(0.5) : ((x + phase) >> across ^ y >> down) % 2 == 1;
    return inverted ? colour ^ kColourBits : colour;
  });
}

void paint_photo(MutableImageView area, int left, Random& random) {
  const int grain = (1 << random.between(0, 5)) - 1, tint = random.between(0, 2);
  const int slope = random.between(-3, 3);
  fill(area, [&](int x, int y) {
    const int light = 60 + (left + x) % 128 + slope * y + random.between(-grain, grain);
    const auto channel = [&](int offset) {
      return static_cast<Pixel>(std::clamp(light + offset + random.between(-tint, tint), 0, 255));
    };
    return channel(20) << 16 | channel(0) << 8 | channel(-y);
  });
}

void paint_text(MutableImageView area, Random& random) {
  const Pixel ink = any_colour(random);
  const uint64_t strokes = random.chance(0.4) ? 0 : random.next() & random.next();
  fill(area, [&](int x, int y) { return (strokes >> (x + y / 4 * kSquare) & 1) != 0 ? ink : 0xf0f0e8; });
}

void paint(Content content, MutableImageView area, int left, Random& random) {
  if (content == Content::kPatchwork) content = kEveryContent[random.between(0, 4)];
  switch (content) {
    case Content::kNoise:
      return fill(area, [&](int, int) { return any_colour(random); });
    case Content::kSaturated:
      return paint_saturated(area, random);
    case Content::kPhoto:
      return paint_photo(area, left, random);
    case Content::kText:
      return paint_text(area, random);
    case Content::kPatchwork:
      return fill(area, [colour = any_colour(random)](int, int) { return colour; });
  }
}

}  // namespace

Image make_picture(Content content, Size size, uint64_t seed) {
  Random random(seed);
  Image picture(size);
  const MutableImageView view = picture.mutable_view();
  for (int y = 0; y < size.height; y += kSquare) {
    for (int x = 0; x < size.width; x += kSquare) {
      paint(content, view.crop(intersection({x, y, kSquare, kSquare}, Rect::of(size))), x, random);
    }
  }
  fill(view, [&](int x, int y) { return view.row(y)[x] | static_cast<Pixel>(random.next()) << 24; });
  return picture;
}

}  // namespace airpane::test
