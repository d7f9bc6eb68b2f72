#include <array>
#include <sstream>

#include "sender/source/patterns/font.h"
#include "sender/source/patterns/paint.h"
#include "sender/source/patterns/scene.h"

namespace airpane::sender::patterns {
namespace {

struct Section {
  const char* heading;
  const char* text;
};

constexpr std::array<Section, 6> kSections = {{
    {"A screen, without the cable",
     "airpane shows one computer's screen on another. It cuts each frame into small units, and codes and "
     "sends every unit at once, so that nothing waits for a whole picture. The far end draws the top of a "
     "frame while the bottom is still on its way."},
    {"Bounded delay",
     "Radio links falter. Someone walks through the beam, a neighbour starts a download, and half the "
     "capacity is gone. A weak link then costs some quality or some frames, but never a lag that grows: the "
     "sender measures what arrives, and picks the finest quantiser that fits."},
    {"Exact at rest",
     "Most of a desktop stands still, and a block that has not changed costs nothing. Spare capacity sends "
     "still areas again without loss, until every pixel on the far screen equals the source. Then the link "
     "goes quiet."},
    {"Never stale",
     "Lost packets are sent again while they are of use. After an outage the newest picture goes first, and "
     "no old block is left behind. Either end may restart, and the picture is whole again."},
    {"A standard stream",
     "The stream is H.264 in 4:4:4, so thin red text keeps its edges. Colour passes through a reversible "
     "transform, which lets the finest setting return each of the 16,777,216 colours unchanged."},
    {"Can you read this?",
     "Sharp text is the hardest test of a wireless display. Pack my box with five dozen liquor jugs. THE "
     "QUICK BROWN FOX JUMPS OVER THE LAZY DOG. 0123456789 (x + y) * z = 42%; [a, b] & {c | d} <e@f> #7!"},
}};
constexpr std::array<Pixel, 3> kHeadingColours = {0x1a5fb4, 0xc01c28, 0x1b7f4b};

class ScrollingPage final : public Scene {
 public:
  ScrollingPage(Size size, int text_height) : step_(std::max(1, text_height / 4)) {
    const Font body(text_height), headings(text_height * 3 / 2, Font::Style::kBold);
    page_ = Image(Size{size.width, lay_out({nullptr, {size.width, 0}}, body, headings)});
    fill(page_.mutable_view(), Rect::of(page_.size()), 0xfdfdfb);
    lay_out(page_.mutable_view(), body, headings);
  }

  void draw(int64_t frame, MutableImageView canvas) const override {
    const int height = page_.size().height;
    for (int y = -static_cast<int>(frame * step_ % height); y < canvas.size.height; y += height) {
      paste(canvas, page_.view(), 0, y);
    }
  }

 private:
  // Returns the height that it took.
  static int lay_out(MutableImageView page, const Font& body, const Font& headings) {
    const int margin = std::min(2 * body.line_height(), page.size.width / 16);
    int y = 0;
    for (size_t i = 0; i < kSections.size(); ++i) {
      y += body.line_height() / 2;
      headings.draw(page, margin, y, kSections[i].heading, kHeadingColours[i % kHeadingColours.size()]);
      y += headings.line_height() + body.line_height() / 4;
      int x = margin;
      std::istringstream words(kSections[i].text);
      for (std::string word; words >> word;) {
        if (x > margin && x + body.width_of(word) > page.size.width - margin) {
          x = margin;
          y += body.line_height();
        }
        x = body.draw(page, x, y, word + ' ', 0x202428);
      }
      y += body.line_height() * 3 / 2;
    }
    return y;
  }

  int step_;
  Image page_;
};

constexpr std::array<std::string_view, 12> kTypedLines = {
    "# On the machine behind the projector:",
    "$ airpane-recv --fullscreen",
    "# On the laptop:",
    "$ airpane-send projector.local",
    "# Or play a film, over and over:",
    "$ airpane-send projector.local --source film.mkv --loop",
    "# See how a poor link behaves:",
    "$ airpane-lab simulate --source pattern:video --frames 600 --rate 20",
    "# Keep the figures for each frame:",
    "$ airpane-recv --stats frames.jsonl",
    "# Check the stream with another decoder:",
    "$ ffmpeg -v error -i dump.h264 -f null -",
};

// Fills the screen key by key, and then starts again.
class Terminal final : public Scene {
 public:
  Terminal(Size size, int text_height) : page_(size) {
    const Font font(text_height, Font::Style::kFixedWidth);
    const Size cell{font.width_of(" "), font.line_height()};
    const int margin = std::min({text_height, size.width / 16, size.height / 16});
    const auto columns = static_cast<size_t>(std::max(2, (size.width - 2 * margin) / cell.width));
    fill(page_.mutable_view(), Rect::of(size), kBackground);
    for (int row = 0; row < std::max(1, (size.height - 2 * margin) / cell.height); ++row) {
      const std::string_view line =
          kTypedLines[static_cast<size_t>(row) % kTypedLines.size()].substr(0, columns - 1);
      Rect caret{margin, margin + row * cell.height, cell.width, cell.height};
      for (size_t i = 0; i <= line.size(); ++i, caret.x += cell.width) {
        carets_.push_back(caret);
        font.draw(page_.mutable_view(), caret.x, caret.y, line.substr(i, 1), colour_of(line, i));
      }
    }
  }

  void draw(int64_t frame, MutableImageView canvas) const override {
    const Rect caret = caret_at(frame);
    const Size size = page_.size();
    const Rect typed = intersection({0, 0, size.width, caret.bottom()}, Rect::of(size));
    paste(canvas, page_.view().crop(typed), 0, 0);
    fill(canvas, {caret.x, caret.y, size.width, caret.height}, kBackground);
    fill(canvas, {0, caret.bottom(), size.width, size.height}, kBackground);
    fill(canvas, {caret.x, caret.y + caret.height / 8, caret.width, caret.height * 3 / 4}, kText);
  }

  Rect change_at(int64_t frame) const override {
    const Rect before = caret_at(frame - 1), after = caret_at(frame);
    if (after == before) return {};
    return after == carets_.front() ? Rect::of(page_.size()) : bounding_box(before, after);
  }

 private:
  static constexpr int kFramesPerKey = 4;
  static constexpr Pixel kBackground = 0x171b24;
  static constexpr Pixel kText = 0xe6e9ef;

  static Pixel colour_of(std::string_view line, size_t column) {
    if (line[0] == '#') return 0x7f8ba3;
    if (column == 0) return 0x57e389;
    const std::string_view word = line.substr(line.rfind(' ', column) + 1);
    return word.starts_with('-') ? 0xf8c75c : kText;
  }

  Rect caret_at(int64_t frame) const {
    return carets_[static_cast<size_t>(frame / kFramesPerKey) % carets_.size()];
  }

  Image page_;
  std::vector<Rect> carets_;
};

}  // namespace

std::unique_ptr<Scene> make_scrolling_page(Size size, int text_height) {
  return std::make_unique<ScrollingPage>(size, text_height);
}

std::unique_ptr<Scene> make_terminal(Size size, int text_height) {
  return std::make_unique<Terminal>(size, text_height);
}

}  // namespace airpane::sender::patterns
