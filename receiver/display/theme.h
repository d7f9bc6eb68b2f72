// The look that all screens and panels share.
#pragma once

#include <cmath>

#include "receiver/display/painter.h"

namespace airpane::receiver::theme {

inline constexpr Colour kNightTop{0x14233f};
inline constexpr Colour kNight{0x080d19};
inline constexpr Colour kPanel{0x0d1526, 0.96};
inline constexpr Colour kWhite{0xf2f6fc};
inline constexpr Colour kGrey{0x94a5c0};
inline constexpr Colour kBlue{0x5cc2ff};
inline constexpr Colour kGreen{0x3ddc84};
inline constexpr Colour kAmber{0xffb43a};
inline constexpr Colour kRed{0xff4d5e};

// Everything is laid out for a window of this size, and scaled.
inline constexpr Size kPage{1280, 720};

inline double page_scale(Size window) {
  return std::min(static_cast<double>(window.width) / kPage.width,
                  static_cast<double>(window.height) / kPage.height);
}

// Small print shrinks only when its panel would no longer fit the window.
inline double panel_scale(Size window) {
  return std::max(page_scale(window), std::min(1.0, 1.7 * page_scale(window)));
}

inline Size in_pixels(Size units, double scale) {
  return {static_cast<int>(std::ceil(units.width * scale)),
          static_cast<int>(std::ceil(units.height * scale))};
}

inline void paint_panel(Painter& painter, Box box) {
  constexpr double kCornerRadius = 12;
  painter.fill(box, kCornerRadius, kPanel);
  painter.outline({box.x + 0.5, box.y + 0.5, box.width - 1, box.height - 1}, kCornerRadius, 1,
                  kWhite.faded(0.16));
}

}  // namespace airpane::receiver::theme
