#include "sender/source/patterns/font.h"

#include <cmath>

#include "sender/source/patterns/glyphs.h"
#include "sender/source/patterns/paint.h"

namespace airpane::sender::patterns {
namespace {

// In the glyphs' own units.
constexpr double kLetterGap = 2.0;
constexpr double kSpaceWidth = 2.2;
constexpr double kFixedWidth = 7;
constexpr double kRegularPen = 1.3;
constexpr double kBoldPen = 2.0;

double distance_to_segment(PenPoint point, PenPoint from, PenPoint to) {
  const double dx = to.x - from.x, dy = to.y - from.y;
  const double along = ((point.x - from.x) * dx + (point.y - from.y) * dy) / (dx * dx + dy * dy + 1e-9);
  const double share = std::clamp(along, 0.0, 1.0);
  const double across = from.x + share * dx - point.x, down = from.y + share * dy - point.y;
  return std::sqrt(across * across + down * down);
}

// Pixel centres lie on whole coordinates.
void trace(PenPoint from, PenPoint to, double pen, BasicImageView<uint16_t> cover) {
  const int reach = static_cast<int>(pen / 2) + 2;
  const Rect near{static_cast<int>(std::min(from.x, to.x)) - reach,
                  static_cast<int>(std::min(from.y, to.y)) - reach,
                  static_cast<int>(std::abs(to.x - from.x)) + 2 * reach + 2,
                  static_cast<int>(std::abs(to.y - from.y)) + 2 * reach + 2};
  const Rect part = intersection(near, Rect::of(cover.size));
  for (int y = part.y; y < part.bottom(); ++y) {
    for (int x = part.x; x < part.right(); ++x) {
      const double share =
          std::clamp(pen / 2 + 0.5 - distance_to_segment({1.0 * x, 1.0 * y}, from, to), 0.0, 1.0);
      cover.row(y)[x] = std::max(cover.row(y)[x], static_cast<uint16_t>(share * 256));
    }
  }
}

}  // namespace

Font::Font(int height, Style style) : height_(height) {
  for (char letter = ' '; letter <= '~'; ++letter)
    glyphs_[static_cast<uint8_t>(letter)] = render(letter, style);
}

Font::Glyph Font::render(char letter, Style style) const {
  const std::vector<Stroke> strokes = strokes_of(letter);
  double width = strokes.empty() ? kSpaceWidth : 0;
  for (const Stroke& stroke : strokes) width = std::max(width, std::ranges::max(stroke, {}, &PenPoint::x).x);
  const double unit = (height_ - 1) / kCapitalHeight;
  const double pen = std::max(1.05, unit * (style == Style::kBold ? kBoldPen : kRegularPen));
  // Outer stems and the tops of letters fall on whole pixels, which keeps small text sharp.
  const bool fixed = style == Style::kFixedWidth;
  const double ink = std::round(unit * (fixed ? std::min(width, kFixedWidth) : width));
  const double advance = (fixed ? std::round(unit * kFixedWidth) : ink) + std::round(unit * kLetterGap + pen);
  const double small = std::round(unit * kSmallHeight);
  const auto place = [&](PenPoint point) {
    const double rise =
        point.y <= kSmallHeight
            ? point.y * small / kSmallHeight
            : std::lerp(small, height_ - 1.0, (point.y - kSmallHeight) / (kCapitalHeight - kSmallHeight));
    return PenPoint{std::floor((advance - ink) / 2) + (width > 0 ? point.x * ink / width : 0),
                    std::floor(1.45 * height_) - rise};
  };
  const Size size{static_cast<int>(advance), line_height()};
  Glyph glyph{size.width, std::vector<uint16_t>(size.area())};
  for (const Stroke& stroke : strokes) {
    for (size_t i = 1; i < stroke.size(); ++i) {
      trace(place(stroke[i - 1]), place(stroke[i]), pen, {glyph.cover.data(), size, size.width});
    }
  }
  return glyph;
}

int Font::width_of(std::string_view text) const {
  int width = 0;
  for (const char letter : text) width += glyph(letter).advance;
  return width;
}

int Font::draw(MutableImageView canvas, int x, int y, std::string_view text, Pixel colour) const {
  for (const char letter : text) {
    const Glyph& shape = glyph(letter);
    const Rect part = intersection({x, y, shape.advance, line_height()}, Rect::of(canvas.size));
    for (int row = part.y; row < part.bottom(); ++row) {
      const uint16_t* cover = shape.cover.data() + (row - y) * shape.advance;
      Pixel* pixels = canvas.row(row);
      for (int column = part.x; column < part.right(); ++column) {
        pixels[column] = mix(pixels[column], colour, cover[column - x]);
      }
    }
    x += shape.advance;
  }
  return x;
}

}  // namespace airpane::sender::patterns
