// Mountains by a lake, seen from a moving boat. The layers slide at different speeds and by fractions
// of a pixel, so, as in a camera's picture, no block is a plain copy of one in the frame before.
#include <array>
#include <cmath>

#include "common/base/random.h"
#include "sender/source/patterns/paint.h"
#include "sender/source/patterns/scene.h"

namespace airpane::sender::patterns {
namespace {

// Smooth noise with detail at every scale, from about -1 to 1. It repeats when `x` grows by 1.
class FractalNoise {
 public:
  FractalNoise() {
    Random random(1);
    for (float& value : lattice_) value = static_cast<float>(2 * random.uniform() - 1);
  }

  // `x` and `y` are not negative. The coarsest scale has `cells` bumps across.
  double at(double x, double y, int cells, int octaves, double roughness) const {
    double sum = 0, weight = 0.6;
    for (int octave = 0; octave < octaves; ++octave, cells *= 2, weight *= roughness) {
      sum += weight * smooth(x * cells, y * cells + 17 * octave, cells);
    }
    return sum;
  }

 private:
  double smooth(double x, double y, int cells) const {
    const int column = static_cast<int>(x), row = static_cast<int>(y);
    const int next = column + 1 == cells ? 0 : column + 1;
    const auto ease = [](double share) { return share * share * (3 - 2 * share); };
    const auto along = [&, share = ease(x - column)](int line) {
      const double left = corner(column, line);
      return left + share * (corner(next, line) - left);
    };
    const double upper = along(row);
    return upper + ease(y - row) * (along(row + 1) - upper);
  }

  float corner(int column, int row) const {
    const uint32_t hash =
        (static_cast<uint32_t>(column) * 0x9e3779b1U) ^ (static_cast<uint32_t>(row) * 0x85ebca6bU);
    return lattice_[(hash ^ hash >> 15) * 0x2c1b3c6dU >> 20];
  }

  std::array<float, 4096> lattice_{};
};

// Heights are shares of the land's, from the top.
struct Ridge {
  double crest;
  double swing;
  int cells;
  double roughness;
  int texture_cells;
  Pixel shade;
  Pixel light;
  double speed;  // in picture widths a second
};

constexpr std::array<Ridge, 3> kRidges = {{
    {0.47, 0.22, 5, 0.50, 24, 0x4d5f8c, 0xf0e6ea, 0.021},
    {0.70, 0.13, 4, 0.48, 40, 0x2c4a55, 0x8fa878, 0.047},
    {0.88, 0.07, 7, 0.68, 70, 0x0c2214, 0x86a03c, 0.103},
}};
constexpr double kSkySpeed = 0.009;
constexpr double kLandShare = 0.7;
constexpr Pixel kHaze = 0xf5d9bd;
constexpr Pixel kWater = 0x0f3550;

// A strip that wraps around. It has one column more than the picture, a copy of the first.
struct Layer {
  Image image;     // the top byte is opacity
  int top = 0;     // in the picture
  int opaque = 0;  // the picture's first row that it covers wholly
  double speed = 0;
};

// Calls put(x, pixel) with the row's pixels, moved left by `shift`, which is not negative.
template <typename Put>
void slide(const Pixel* row, int width, double shift, const Put& put) {
  const int whole = static_cast<int>(std::fmod(shift, width));
  const auto weight = static_cast<uint32_t>((shift - std::floor(shift)) * 256);
  const int split = width - whole;
  for (int x = 0; x < split; ++x) put(x, mix(row[whole + x], row[whole + x + 1], weight));
  for (int x = 0; x < whole; ++x) put(split + x, mix(row[x], row[x + 1], weight));
}

class Landscape final : public Scene {
 public:
  explicit Landscape(Size size)
      : width_(size.width), shore_(static_cast<int>(std::ceil(size.height * kLandShare))) {
    // From front to back, so that no layer holds rows which a nearer one hides.
    int hidden = shore_;
    for (size_t i = kRidges.size(); i > 0; --i) {
      layers_[i] = make_ridge(kRidges[i - 1], hidden);
      hidden = std::min(hidden, layers_[i].opaque);
    }
    layers_[0] = make_sky(hidden);
  }

  void draw(int64_t frame, MutableImageView canvas) const override {
    const double seconds = static_cast<double>(frame) / kFps;
    for (const Layer& layer : layers_) draw_layer(layer, seconds * layer.speed * width_, canvas);
    for (int y = shore_; y < canvas.size.height; ++y) draw_water(y, seconds, canvas);
  }

 private:
  // `colour` takes a column and a row of the picture.
  template <typename Colour>
  Image paint_strip(int top, int bottom, const Colour& colour) const {
    Image image(Size{width_ + 1, std::max(0, bottom - top)});
    for (int y = top; y < bottom; ++y) {
      Pixel* row = image.mutable_view().row(y - top);
      for (int x = 0; x < width_; ++x) row[x] = colour(x, y);
      row[width_] = row[0];
    }
    return image;
  }

  Layer make_sky(int bottom) const {
    const auto colour = [&](int x, int y) {
      const double depth = 1.0 * y / shore_;
      const double cloud = noise_.at(1.0 * x / width_, depth * 1.3, 4, 6, 0.56);
      const Pixel clear = blend(0x2f6fc0, kHaze, depth * 1.5);
      return blend(clear, blend(0xfffaf2, 0xaab0c8, cloud * 1.6 - 0.4), cloud * 2.4);
    };
    return {.image = paint_strip(0, bottom, colour), .speed = kSkySpeed};
  }

  Layer make_ridge(const Ridge& ridge, int bottom) const {
    std::vector<double> skyline(static_cast<size_t>(width_));
    for (size_t x = 0; x < skyline.size(); ++x) {
      const double bump =
          noise_.at(static_cast<double>(x) / width_, ridge.crest, ridge.cells, 7, ridge.roughness);
      skyline[x] = std::max(0.0, shore_ * (ridge.crest + ridge.swing * bump));
    }
    const auto colour = [&](int x, int y) -> Pixel {
      const double below = y - skyline[static_cast<size_t>(x)];
      if (below < -2) return ridge.shade;
      const double grain = noise_.at(1.0 * x / width_, 1.0 * y / width_, ridge.texture_cells, 5, 0.72);
      const Pixel ground = blend(ridge.shade, ridge.light, 0.55 + 0.6 * grain - 2.2 * below / shore_);
      return blend(ground, kHaze, 0.9 * below / shore_) | blend(0, 0xff000000, below + 1);
    };
    const auto [highest, lowest] = std::ranges::minmax(skyline);
    const int top = static_cast<int>(highest);
    return {paint_strip(top, bottom, colour), top, static_cast<int>(lowest) + 1, ridge.speed};
  }

  void draw_layer(const Layer& layer, double shift, MutableImageView canvas) const {
    for (int y = layer.top; y < layer.top + layer.image.size().height; ++y) {
      const Pixel* from = layer.image.view().row(y - layer.top);
      Pixel* to = canvas.row(y);
      if (y >= layer.opaque) {
        slide(from, width_, shift, [to](int x, Pixel pixel) { to[x] = pixel & kColourBits; });
      } else {
        slide(from, width_, shift, [to](int x, Pixel pixel) {
          to[x] = mix(to[x], pixel, (pixel >> 24) + (pixel >> 31)) & kColourBits;
        });
      }
    }
  }

  void draw_water(int y, double seconds, MutableImageView canvas) const {
    const double nearness = (y - shore_ + 1.0) / (canvas.size.height - shore_);
    const double wave =
        std::sin(90 * std::sqrt(nearness) - 3 * seconds) + std::sin(217 * std::sqrt(nearness) + 2 * seconds);
    const int mirrored = static_cast<int>(shore_ * (1 - 0.75 * nearness + 0.012 * nearness * wave));
    const Pixel* from = canvas.row(std::clamp(mirrored, 0, shore_ - 1));
    const int sway = static_cast<int>(0.003 * width_ * nearness * (wave + 2));
    const auto murk = static_cast<uint32_t>(85 + 50 * nearness + 7 * wave);
    Pixel* to = canvas.row(y);
    const int split = width_ - sway;
    for (int x = 0; x < split; ++x) to[x] = mix(from[x + sway], kWater, murk);
    for (int x = 0; x < sway; ++x) to[split + x] = mix(from[x], kWater, murk);
  }

  int width_;
  int shore_;  // the first row of water
  FractalNoise noise_;
  std::array<Layer, kRidges.size() + 1> layers_;
};

}  // namespace

std::unique_ptr<Scene> make_landscape(Size size) { return std::make_unique<Landscape>(size); }

}  // namespace airpane::sender::patterns
