#include "receiver/display/painter.h"

#include <pango/pangocairo.h>

#include <numbers>

#include "common/base/text.h"

namespace airpane::receiver {
namespace {

constexpr double kSmallestTextShare = 0.55;

struct Channels {
  explicit Channels(Colour colour)
      : red((colour.rgb >> 16 & 255) / 255.0),
        green((colour.rgb >> 8 & 255) / 255.0),
        blue((colour.rgb & 255) / 255.0) {}
  double red;
  double green;
  double blue;
};

// Cairo's colours are multiplied by their opacity.
Pixel unmultiplied(Pixel pixel) {
  const uint32_t opacity = pixel >> 24;
  if (opacity == 255 || (pixel & kColourBits) == 0) return pixel;
  const uint32_t factor = (255U << 16) / std::max(opacity, 1U);
  const auto channel = [&](int shift) {
    return std::min(255U, ((pixel >> shift & 255) * factor + 0x8000) >> 16) << shift;
  };
  return opacity << 24 | channel(16) | channel(8) | channel(0);
}

}  // namespace

struct Painter::State {
  explicit State(Size size)
      : image(size),
        surface(cairo_image_surface_create_for_data(
            reinterpret_cast<unsigned char*>(image.mutable_view().pixels), CAIRO_FORMAT_ARGB32, size.width,
            size.height, size.width * static_cast<int>(sizeof(Pixel)))),
        cairo(cairo_create(surface)),
        layout(pango_cairo_create_layout(cairo)) {}
  ~State() {
    g_object_unref(layout);
    cairo_destroy(cairo);
    cairo_surface_destroy(surface);
  }
  State(const State&) = delete;
  State& operator=(const State&) = delete;

  void use(Colour colour) const {
    const Channels channels(colour);
    cairo_set_source_rgba(cairo, channels.red, channels.green, channels.blue, colour.opacity);
  }

  void trace(Box box, double radius) const {
    constexpr double kQuarter = std::numbers::pi / 2;
    const double right = box.x + box.width - radius;
    const double bottom = box.y + box.height - radius;
    cairo_new_path(cairo);
    cairo_arc(cairo, right, bottom, radius, 0, kQuarter);
    cairo_arc(cairo, box.x + radius, bottom, radius, kQuarter, 2 * kQuarter);
    cairo_arc(cairo, box.x + radius, box.y + radius, radius, 2 * kQuarter, 3 * kQuarter);
    cairo_arc(cairo, right, box.y + radius, radius, 3 * kQuarter, 4 * kQuarter);
    cairo_close_path(cairo);
  }

  void trace(std::span<const Point> points) const {
    cairo_new_path(cairo);
    for (const Point point : points) cairo_line_to(cairo, point.x, point.y);
  }

  void stroke(double thickness, Colour colour) const {
    use(colour);
    cairo_set_line_width(cairo, thickness);
    cairo_stroke(cairo);
  }

  void set_font(Face face, double size) const {
    PangoFontDescription* font = pango_font_description_new();
    pango_font_description_set_family(
        font, face == Face::kMono ? "DejaVu Sans Mono,monospace" : "DejaVu Sans,sans-serif");
    pango_font_description_set_weight(font, face == Face::kBold ? PANGO_WEIGHT_BOLD : PANGO_WEIGHT_NORMAL);
    pango_font_description_set_absolute_size(font, size * PANGO_SCALE);
    pango_layout_set_font_description(layout, font);
    pango_font_description_free(font);
  }

  PangoRectangle extent() const {
    PangoRectangle logical{};
    pango_layout_get_extents(layout, nullptr, &logical);
    return logical;
  }

  void lay_out(std::string_view text, const TextStyle& style) const {
    pango_layout_set_width(layout, -1);
    pango_layout_set_text(layout, printable(text).c_str(), -1);
    set_font(style.face, style.size);
    const double width = pango_units_to_double(extent().width);
    if (width <= style.room) return;
    set_font(style.face, style.size * std::max(kSmallestTextShare, 0.98 * style.room / width));
    pango_layout_set_width(layout, pango_units_from_double(style.room));
  }

  Image image;
  cairo_surface_t* surface;
  cairo_t* cairo;
  PangoLayout* layout;
};

Painter::Painter(Size size, double scale, Point origin) : state_(std::make_unique<State>(size)) {
  cairo_translate(state_->cairo, origin.x, origin.y);
  cairo_scale(state_->cairo, scale, scale);
  cairo_set_line_join(state_->cairo, CAIRO_LINE_JOIN_ROUND);
  cairo_set_line_cap(state_->cairo, CAIRO_LINE_CAP_ROUND);
  // Text then has the same proportions at every scale, and no coloured fringes on a clear layer.
  cairo_font_options_t* options = cairo_font_options_create();
  cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
  cairo_font_options_set_hint_metrics(options, CAIRO_HINT_METRICS_OFF);
  PangoContext* context = pango_layout_get_context(state_->layout);
  pango_cairo_context_set_font_options(context, options);
  cairo_font_options_destroy(options);
  pango_context_set_round_glyph_positions(context, FALSE);
  pango_cairo_update_layout(state_->cairo, state_->layout);
  pango_layout_set_ellipsize(state_->layout, PANGO_ELLIPSIZE_END);
}

Painter::~Painter() = default;

void Painter::wash(Colour top, Colour bottom) {
  cairo_pattern_t* gradient = cairo_pattern_create_linear(0, 0, 0, state_->image.size().height);
  for (const auto& [place, colour] : {std::pair{0.0, top}, {1.0, bottom}}) {
    const Channels channels(colour);
    cairo_pattern_add_color_stop_rgba(gradient, place, channels.red, channels.green, channels.blue,
                                      colour.opacity);
  }
  cairo_save(state_->cairo);
  cairo_identity_matrix(state_->cairo);
  cairo_set_source(state_->cairo, gradient);
  cairo_paint(state_->cairo);
  cairo_restore(state_->cairo);
  cairo_pattern_destroy(gradient);
}

void Painter::fill(Box box, double corner_radius, Colour colour) {
  state_->trace(box, corner_radius);
  state_->use(colour);
  cairo_fill(state_->cairo);
}

void Painter::outline(Box box, double corner_radius, double thickness, Colour colour) {
  state_->trace(box, corner_radius);
  state_->stroke(thickness, colour);
}

void Painter::line(std::span<const Point> points, double thickness, Colour colour) {
  state_->trace(points);
  state_->stroke(thickness, colour);
}

void Painter::polygon(std::span<const Point> points, Colour colour) {
  state_->trace(points);
  state_->use(colour);
  cairo_fill(state_->cairo);
}

void Painter::text(std::string_view text, Point at, const TextStyle& style) {
  state_->lay_out(text, style);
  const PangoRectangle extent = state_->extent();
  const int before = style.align == Align::kLeft ? 0 : extent.width / (style.align == Align::kCentre ? 2 : 1);
  cairo_move_to(state_->cairo, at.x - pango_units_to_double(extent.x + before),
                at.y - pango_units_to_double(pango_layout_get_baseline(state_->layout)));
  state_->use(style.colour);
  pango_cairo_show_layout(state_->cairo, state_->layout);
}

double Painter::text_width(std::string_view text, const TextStyle& style) {
  state_->lay_out(text, style);
  return pango_units_to_double(state_->extent().width);
}

Image Painter::finish() {
  cairo_surface_finish(state_->surface);
  for (Pixel& pixel : std::span(state_->image.mutable_view().pixels, state_->image.size().area())) {
    pixel = unmultiplied(pixel);
  }
  return std::move(state_->image);
}

}  // namespace airpane::receiver
