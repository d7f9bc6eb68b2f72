#include "tools/lab/report/comparison_sheet.h"

#include <cairo.h>

#include <algorithm>
#include <cmath>
#include <memory>

#include "common/base/errors.h"
#include "tools/lab/summary/picture_quality.h"

namespace airpane::lab {
namespace {

constexpr Size kPane{496, 280};  // two and a gap fill the page's 1000 pixels, at about 16:9
constexpr int kPaneGap = 8;

using Surface = std::unique_ptr<cairo_surface_t, decltype(&cairo_surface_destroy)>;
using Pen = std::unique_ptr<cairo_t, decltype(&cairo_destroy)>;

// The pane-sized part with the lowest SSIM, of parts that overlap by half.
Rect worst_part(ImageView source, ImageView shown) {
  const Rect first = intersection(Rect::of(kPane), Rect::of(source.size));
  Rect worst = first;
  double lowest = 1;
  for (int y = 0; y < source.size.height; y += kPane.height / 2) {
    for (int x = 0; x < source.size.width; x += kPane.width / 2) {
      const Rect part{std::min(x, source.size.width - first.width),
                      std::min(y, source.size.height - first.height), first.width, first.height};
      if (const double likeness = ssim(source.crop(part), shown.crop(part)); likeness < lowest) {
        lowest = likeness;
        worst = part;
      }
    }
  }
  return worst;
}

void draw_picture(cairo_t* pen, ImageView picture, int x, int y, double scale) {
  Image copy(picture);  // cairo takes only pixels that it may write
  const Surface surface(
      cairo_image_surface_create_for_data(reinterpret_cast<unsigned char*>(copy.mutable_view().pixels),
                                          CAIRO_FORMAT_RGB24, picture.size.width, picture.size.height,
                                          picture.size.width * static_cast<int>(sizeof(Pixel))),
      cairo_surface_destroy);
  cairo_save(pen);
  cairo_translate(pen, x, y);
  cairo_scale(pen, scale, scale);
  cairo_set_source_surface(pen, surface.get(), 0, 0);
  cairo_paint(pen);
  cairo_restore(pen);
}

// White on black, so that it shows on any picture.
void outline(cairo_t* pen, Rect area, int x, double scale) {
  for (const auto& [grey, width] : {std::pair(0.0, 3.0), std::pair(1.0, 1.0)}) {
    cairo_rectangle(pen, x + std::round(area.x * scale) + 1.5, std::round(area.y * scale) + 1.5,
                    std::round(area.width * scale) - 3, std::round(area.height * scale) - 3);
    cairo_set_source_rgb(pen, grey, grey, grey);
    cairo_set_line_width(pen, width);
    cairo_stroke(pen);
  }
}

std::string png_of(cairo_surface_t* surface) {
  std::string png;
  const auto append = [](void* to, const unsigned char* bytes, unsigned count) {
    static_cast<std::string*>(to)->append(bytes, bytes + count);
    return CAIRO_STATUS_SUCCESS;
  };
  const cairo_status_t status = cairo_surface_write_to_png_stream(surface, append, &png);
  if (status != CAIRO_STATUS_SUCCESS)
    throw Failure("cannot draw the worst frame: {}", cairo_status_to_string(status));
  return png;
}

}  // namespace

std::string comparison_sheet_png(ImageView source, ImageView shown) {
  const double scale =
      std::min({1.0, 1.0 * kPane.width / source.size.width, 1.0 * kPane.height / source.size.height});
  const bool shrunk = scale < 1;
  const int whole_height = static_cast<int>(std::ceil(source.size.height * scale));
  const Rect part = shrunk ? worst_part(source, shown) : Rect{};
  const Surface sheet(cairo_image_surface_create(CAIRO_FORMAT_RGB24, 2 * kPane.width + kPaneGap,
                                                 whole_height + (shrunk ? kPaneGap + part.height : 0)),
                      cairo_surface_destroy);
  const Pen pen(cairo_create(sheet.get()), cairo_destroy);
  cairo_set_source_rgb(pen.get(), 1, 1, 1);
  cairo_paint(pen.get());
  for (const auto& [picture, x] : {std::pair(source, 0), std::pair(shown, kPane.width + kPaneGap)}) {
    draw_picture(pen.get(), picture, x, 0, scale);
    if (!shrunk) continue;
    outline(pen.get(), part, x, scale);
    draw_picture(pen.get(), picture.crop(part), x, whole_height + kPaneGap, 1);
  }
  return png_of(sheet.get());
}

}  // namespace airpane::lab
