// Paints a layer with Cairo and Pango, in units that the caller scales to the window.
#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "common/base/image.h"

namespace airpane::receiver {

struct Colour {
  Pixel rgb = 0;
  double opacity = 1;

  constexpr Colour faded(double share) const { return {rgb, opacity * share}; }
};

struct Point {
  double x = 0;
  double y = 0;
};

struct Box {
  double x = 0;
  double y = 0;
  double width = 0;
  double height = 0;
};

enum class Face { kPlain, kBold, kMono };
enum class Align { kLeft, kCentre, kRight };

struct TextStyle {
  double size = 16;
  Colour colour;
  Face face = Face::kPlain;
  Align align = Align::kLeft;
  double room = 10'000;  // longer text is made smaller, and in the end cut short
};

class Painter {
 public:
  // Starts transparent. A unit is `scale` pixels, and `origin` is the pixel at (0, 0).
  Painter(Size size, double scale, Point origin = {});
  ~Painter();

  // Fills the whole layer.
  void wash(Colour top, Colour bottom);
  void fill(Box box, double corner_radius, Colour colour);
  void outline(Box box, double corner_radius, double thickness, Colour colour);
  void line(std::span<const Point> points, double thickness, Colour colour);
  void polygon(std::span<const Point> points, Colour colour);

  // One line of any text, never read as markup. `at` is on its baseline.
  void text(std::string_view text, Point at, const TextStyle& style);
  double text_width(std::string_view text, const TextStyle& style);

  // The pixels, as a Layer holds them. This ends the painting.
  Image finish();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace airpane::receiver
