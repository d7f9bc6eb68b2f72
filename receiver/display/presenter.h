// Puts a scene in the window, by X11 shared memory or by an SDL renderer. Main thread only.
#pragma once

#include <span>

#include "common/base/image.h"

namespace airpane::receiver {

// Something drawn over the picture. The top byte of each pixel is its opacity, not premultiplied.
struct Layer {
  Rect area;  // in the window; empty while it is hidden
  Image pixels;
  bool repainted = false;  // since the previous scene
};

struct Scene {
  Size window;
  ImageView picture;              // of no size if there is none
  Rect placement;                 // of the picture in the window, with black around it
  std::span<const Rect> changed;  // in the picture, since the previous scene
  std::span<const Layer> layers;  // the lowest first, and always equally many
  bool whole = false;             // nothing of the previous scene can be kept
};

struct Presenter {
  virtual ~Presenter() = default;
  // In real pixels, also on a HiDPI screen.
  virtual Size window_size() const = 0;
  // Memory for the picture that present() can show at the least cost. It replaces the previous canvas.
  virtual MutableImageView make_canvas(Size size) = 0;
  // Asks present() to wait for vertical sync, where there is one.
  virtual void set_vsync(bool /*wanted*/) {}
  // Returns once the display has the scene, and no longer reads its pixels.
  virtual void present(const Scene& scene) = 0;
};

// The largest rectangle of the picture's shape, centred in the window.
constexpr Rect letterbox(Size picture, Size window) {
  if (picture.area() == 0 || window.area() == 0) return {};
  const auto scale = [](int64_t length, int64_t to, int64_t from) {
    return static_cast<int>(std::max<int64_t>(1, (length * to + from / 2) / from));
  };
  Size fitted = window;
  if (int64_t{picture.width} * window.height > int64_t{window.width} * picture.height) {
    fitted.height = scale(picture.height, window.width, picture.width);
  } else {
    fitted.width = scale(picture.width, window.height, picture.height);
  }
  return {(window.width - fitted.width) / 2, (window.height - fitted.height) / 2, fitted.width,
          fitted.height};
}

}  // namespace airpane::receiver
