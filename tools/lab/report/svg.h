// Drawing in SVG, in pixels. Styles are attributes, so a drawing looks the same inside a page and alone.
#pragma once

#include <string>
#include <string_view>

#include "tools/lab/report/run.h"

namespace airpane::lab {

// Safe as text and in a quoted attribute, in HTML and XML.
std::string escaped(std::string_view text);
// Cut in the middle to at most this many characters.
std::string shortened(std::string_view text, size_t characters);
double text_width(std::string_view text);

// They can be told apart with the common kinds of colour blindness.
std::string_view series_colour(size_t index);
inline constexpr std::string_view kInk = "#222";
inline constexpr std::string_view kGrey = "#777";
inline constexpr std::string_view kGridColour = "#e6e6e6";
inline constexpr std::string_view kAlarmColour = "#c1121f";
inline constexpr std::string_view kBandColour = "#fde3b4";

enum class Anchor { kStart, kMiddle, kEnd };

struct Stroke {
  std::string_view colour = kInk;
  double width = 1.3;
  bool dashed = false;
};

class Drawing {
 public:
  // `at` is on the text's middle line.
  void text(Point at, std::string_view content, Anchor anchor = Anchor::kStart,
            std::string_view colour = kInk);
  void heading(Point at, std::string_view content);
  void upright_text(Point centre, std::string_view content);
  void line(Point from, Point to, Stroke stroke);
  void path(std::string_view data, Stroke stroke);
  void box(Point corner, Point size, std::string_view fill, std::string_view tooltip = {});
  void place(const Drawing& other, Point at);

  std::string to_svg(Point size, std::string_view title) const;

 private:
  std::string body_;
};

}  // namespace airpane::lab
