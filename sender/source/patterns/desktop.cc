#include <fmt/format.h>

#include <array>
#include <cmath>
#include <numbers>

#include "sender/source/patterns/font.h"
#include "sender/source/patterns/paint.h"
#include "sender/source/patterns/scene.h"

namespace airpane::sender::patterns {
namespace {

// Places are given on a screen of this size, and scaled.
constexpr Size kDesign{1920, 1080};
constexpr Rect kTopBar{0, 0, 1920, 36};
constexpr Rect kDock{730, 996, 460, 72};
constexpr Rect kDocument{60, 120, 840, 836};
constexpr Rect kFilm{960, 120, 896, 504};
constexpr Rect kShell{960, 706, 896, 250};
constexpr Rect kNote{900, 600, 300, 150};  // the middle of its path
constexpr int kTitleHeight = 40;

constexpr std::array<Pixel, 6> kIconColours = {0x3584e4, 0x33d17a, 0xf6d32d, 0xff7800, 0xe01b24, 0x9141ac};
constexpr Pixel kChrome = 0x2b303b;
constexpr Pixel kChromeText = 0xe6e9ef;

// Scrolling and dragging take turns, with a rest after each, as a person's do.
constexpr int64_t kCycleFrames = 6 * kFps;
constexpr int64_t kScrollFrames = 2 * kFps;
constexpr int64_t kDragStart = 3 * kFps;
constexpr int64_t kDragFrames = 2 * kFps;

// How many spells of `length` frames have passed, if one begins `start` frames into each cycle.
double spells_done(int64_t frame, int64_t start, int64_t length) {
  const double share =
      std::clamp(static_cast<double>(frame % kCycleFrames - start) / static_cast<double>(length), 0.0, 1.0);
  const int64_t cycles = frame / kCycleFrames;
  return static_cast<double>(cycles) + share * share * (3 - 2 * share);
}

class Desktop final : public Scene {
 public:
  explicit Desktop(Size size)
      : size_(size),
        text_height_(text_height_for(size)),
        font_(text_height_),
        bold_(text_height_, Font::Style::kBold),
        backdrop_(size),
        document_(make_scrolling_page(place(kDocument).size(), text_height_ * 7 / 6)),
        film_(make_landscape(place(kFilm).size())),
        shell_(make_terminal(place(kShell).size(), text_height_)) {
    const MutableImageView canvas = backdrop_.mutable_view();
    draw_wallpaper(canvas);
    draw_panels(canvas);
    for (const auto& [area, title] :
         {std::pair(kDocument, "About airpane"), {kFilm, "lake.mkv"}, {kShell, "Terminal"}}) {
      const Rect shadow = place({area.x, area.y - kTitleHeight + 10, area.width, area.height + kTitleHeight});
      fill_rounded(canvas, shadow, scale(24), 0, 0.5, scale(48));
      draw_title(canvas, area, title);
    }
  }

  void draw(int64_t frame, MutableImageView canvas) const override {
    copy_pixels(backdrop_.view(), canvas);
    const double scrolled = spells_done(frame, 0, kScrollFrames) * kScrollFrames;
    document_->draw(static_cast<int64_t>(scrolled), canvas.crop(place(kDocument)));
    film_->draw(frame, canvas.crop(place(kFilm)));
    shell_->draw(frame + kTypedAtStart, canvas.crop(place(kShell)));
    draw_note(canvas, spells_done(frame, kDragStart, kDragFrames));
    const int64_t seconds = frame / kFps;
    draw_centred(canvas, place(kTopBar),
                 fmt::format("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60));
  }

 private:
  static constexpr int64_t kTypedAtStart = 12 * kFps;

  double scale(double length) const { return std::max(1.0, length * size_.height / kDesign.height); }

  // Never empty, and within the screen if `area` is within the design.
  Rect place(Rect area) const {
    const int x = area.x * size_.width / kDesign.width, y = area.y * size_.height / kDesign.height;
    return {x, y, std::max(1, area.right() * size_.width / kDesign.width - x),
            std::max(1, area.bottom() * size_.height / kDesign.height - y)};
  }

  void draw_centred(MutableImageView canvas, Rect area, std::string_view text) const {
    bold_.draw(canvas.crop(area), (area.width - bold_.width_of(text)) / 2,
               (area.height - bold_.line_height()) / 2, text, kChromeText);
  }

  void draw_wallpaper(MutableImageView canvas) const {
    for (int y = 0; y < size_.height; ++y) {
      const double down = 1.0 * y / size_.height;
      const Pixel left = blend(0x1c2f6e, 0x0f8b8d, down * down),
                  right = blend(0x6a3093, 0xe9724c, down * down);
      for (int x = 0; x < size_.width; ++x) canvas.row(y)[x] = blend(left, right, 1.0 * x / size_.width);
    }
  }

  void draw_panels(MutableImageView canvas) const {
    const Rect bar = place(kTopBar);
    fill(canvas, bar, 0x10131a);
    const int y = (bar.height - font_.line_height()) / 2;
    const int x = bold_.draw(canvas.crop(bar), text_height_, y, "airpane", kChromeText);
    font_.draw(canvas.crop(bar), x, y, "     File    Edit    View    Help", 0xaab2c4);
    fill_rounded(canvas, place(kDock), scale(20), 0xffffff, 0.25);
    Rect icon{kDock.x + 19, kDock.y + 10, 52, 52};
    for (const Pixel colour : kIconColours) {
      fill_rounded(canvas, place(icon), scale(13), colour);
      fill_rounded(canvas, place({icon.x + 15, icon.y + 15, 22, 22}), scale(11), 0xffffff, 0.85);
      icon.x += 74;
    }
  }

  // Above `content`, which is in the design's coordinates.
  void draw_title(MutableImageView canvas, Rect content, std::string_view title) const {
    const Rect bar{content.x, content.y - kTitleHeight, content.width, kTitleHeight};
    fill_rounded(canvas, place({bar.x, bar.y, bar.width, 2 * bar.height}), scale(10), kChrome);
    Rect button{bar.x + 16, bar.y + 13, 14, 14};
    for (const Pixel colour : {0xf66151U, 0xf8c75cU, 0x57e389U}) {
      fill_rounded(canvas, place(button), scale(7), colour);
      button.x += 22;
    }
    draw_centred(canvas, place(bar), title);
  }

  void draw_note(MutableImageView canvas, double drags) const {
    const double angle = drags * 0.8 * std::numbers::pi;
    const Rect note{kNote.x + static_cast<int>(680 * std::cos(angle)),
                    kNote.y + static_cast<int>(260 * std::cos(2 * angle)), kNote.width, kNote.height};
    fill_rounded(canvas, place({note.x, note.y - kTitleHeight + 8, note.width, note.height + kTitleHeight}),
                 scale(16), 0, 0.4, scale(32));
    draw_title(canvas, note, "Notes");
    const MutableImageView paper = canvas.crop(place(note));
    fill(paper, Rect::of(paper.size), 0xfff3b0);
    int y = text_height_;
    for (const char* line :
         {"Before the talk:", "1. Start the receiver", "2. Type its code", "3. Leave the cable at home"}) {
      (y == text_height_ ? bold_ : font_).draw(paper, text_height_ * 3 / 2, y, line, 0x4a3b00);
      y += font_.line_height() * 5 / 4;
    }
    draw_arrow(canvas, place({note.right() - 70, note.y - kTitleHeight / 2, 1, 24}));
  }

  static void draw_arrow(MutableImageView canvas, Rect tip) {
    for (int row = 0; row < tip.height; ++row) {
      const int width = std::min(row * 3 / 4 + 1, (tip.height - row) * 5 / 2);
      fill(canvas, {tip.x, tip.y + row, width, 1}, 0x000000);
      fill(canvas, {tip.x + 1, tip.y + row, width - (row * 4 > tip.height * 3 ? 4 : 2), 1}, 0xffffff);
    }
  }

  Size size_;
  int text_height_;
  Font font_;
  Font bold_;
  Image backdrop_;
  std::unique_ptr<Scene> document_;
  std::unique_ptr<Scene> film_;
  std::unique_ptr<Scene> shell_;
};

}  // namespace

std::unique_ptr<Scene> make_desktop(Size size) { return std::make_unique<Desktop>(size); }

}  // namespace airpane::sender::patterns
