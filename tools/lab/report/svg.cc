#include "tools/lab/report/svg.h"

#include <fmt/format.h>

#include "common/base/text.h"

namespace airpane::lab {
namespace {

std::vector<size_t> character_starts(std::string_view text) {
  std::vector<size_t> starts;
  for (size_t at = 0; at < text.size(); ++at) {
    if ((text[at] & 0xc0) != 0x80) starts.push_back(at);
  }
  return starts;
}

}  // namespace

std::string escaped(std::string_view text) {
  std::string safe;
  for (const char byte : printable(text)) {
    const bool is_markup = std::string_view("&<>\"'").find(byte) != std::string_view::npos;
    safe += is_markup ? fmt::format("&#{};", static_cast<int>(byte)) : std::string(1, byte);
    // XML forbids U+FFFE and U+FFFF.
    if (safe.ends_with("\xef\xbf\xbe") || safe.ends_with("\xef\xbf\xbf")) safe.back() = '\xbd';
  }
  return safe;
}

std::string shortened(std::string_view text, size_t characters) {
  const std::vector<size_t> starts = character_starts(text);
  if (starts.size() <= characters) return std::string(text);
  const size_t head = characters / 3;
  return fmt::format("{}…{}", text.substr(0, starts[head]),
                     text.substr(starts[starts.size() - (characters - head - 1)]));
}

double text_width(std::string_view text) { return 6.8 * static_cast<double>(character_starts(text).size()); }

// Okabe and Ito's colours, then some of Paul Tol's.
std::string_view series_colour(size_t index) {
  constexpr std::array kColours{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00",
                                "#56b4e9", "#332288", "#999933", "#882255", "#000000"};
  return kColours[index % kColours.size()];
}

void Drawing::text(Point at, std::string_view content, Anchor anchor, std::string_view colour) {
  constexpr std::array kAnchors{"start", "middle", "end"};
  body_ += fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}" fill="{}">{}</text>)", at.x, at.y + 4,
                       kAnchors[static_cast<size_t>(anchor)], colour, escaped(content));
}

void Drawing::heading(Point at, std::string_view content) {
  body_ += fmt::format(R"(<text x="{:.1f}" y="{:.1f}" font-size="14" font-weight="bold" fill="{}">{}</text>)",
                       at.x, at.y + 5, kInk, escaped(content));
}

void Drawing::upright_text(Point centre, std::string_view content) {
  body_ += fmt::format(R"svg(<g transform="translate({:.1f} {:.1f}) rotate(-90)">)svg", centre.x, centre.y);
  text({}, content, Anchor::kMiddle);
  body_ += "</g>";
}

void Drawing::line(Point from, Point to, Stroke stroke) {
  path(fmt::format("M{:.1f} {:.1f}L{:.1f} {:.1f}", from.x, from.y, to.x, to.y), stroke);
}

void Drawing::path(std::string_view data, Stroke stroke) {
  body_ += fmt::format(R"(<path d="{}" stroke="{}" stroke-width="{}"{}/>)", data, stroke.colour, stroke.width,
                       stroke.dashed ? R"( stroke-dasharray="4 4")" : "");
  body_ += '\n';
}

void Drawing::box(Point corner, Point size, std::string_view fill, std::string_view tooltip) {
  body_ += fmt::format(R"(<rect x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}" fill="{}">)", corner.x,
                       corner.y, size.x, size.y, fill);
  if (!tooltip.empty()) body_ += fmt::format("<title>{}</title>", escaped(tooltip));
  body_ += "</rect>";
}

void Drawing::place(const Drawing& other, Point at) {
  body_ += fmt::format(R"svg(<g transform="translate({:.1f} {:.1f})">{}</g>)svg", at.x, at.y, other.body_);
}

std::string Drawing::to_svg(Point size, std::string_view title) const {
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0:.0f}" height="{1:.0f}" viewBox="0 0 {0:.0f} {1:.0f}" role="img" aria-label="{2}" )"
      R"(font-family="Helvetica, Arial, sans-serif" font-size="12" fill="none" stroke-linecap="round" stroke-linejoin="round">)"
      R"(<rect width="100%" height="100%" fill="#fff"/>{3}</svg>)"
      "\n",
      size.x, size.y, escaped(title), body_);
}

}  // namespace airpane::lab
