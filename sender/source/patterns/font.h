#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "common/base/image.h"

namespace airpane::sender::patterns {

// Smooth ASCII text of any size. It is built in, so patterns look the same on every machine.
class Font {
 public:
  enum class Style { kRegular, kBold, kFixedWidth };

  // `height` is that of a capital, in pixels.
  explicit Font(int height, Style style = Style::kRegular);

  int line_height() const { return 2 * height_; }
  int width_of(std::string_view text) const;
  // `y` is the top of the line. Returns the x that follows the text.
  int draw(MutableImageView canvas, int x, int y, std::string_view text, Pixel colour) const;

 private:
  struct Glyph {
    int advance = 0;
    std::vector<uint16_t> cover;  // advance x line_height(), from 0 to 256
  };

  Glyph render(char letter, Style style) const;
  const Glyph& glyph(char letter) const { return glyphs_[static_cast<uint8_t>(letter) % glyphs_.size()]; }

  int height_;
  std::array<Glyph, 128> glyphs_;
};

}  // namespace airpane::sender::patterns
