#include "sender/source/patterns/patterns.h"

#include <array>

#include "common/base/errors.h"
#include "common/base/random.h"
#include "sender/source/image_pool.h"
#include "sender/source/patterns/font.h"
#include "sender/source/patterns/paint.h"
#include "sender/source/patterns/scene.h"

namespace airpane::sender {
namespace patterns {
namespace {

// Saturated bars above a grey ramp, and below them the frame's number and a moving block.
class Bars final : public Scene {
 public:
  explicit Bars(Size size)
      : size_(size), font_(2 * text_height_for(size), Font::Style::kFixedWidth), card_(size) {
    constexpr std::array<Pixel, 8> kColours = {0xffffff, 0xffff00, 0x00ffff, 0x00ff00,
                                               0xff00ff, 0xff0000, 0x0000ff, 0x000000};
    const int ramp = size.height * 2 / 3;
    for (int x = 0; x < size.width; ++x) {
      fill(card_.mutable_view(), {x, 0, 1, ramp}, kColours[static_cast<size_t>(x * 8 / size.width)]);
      fill(card_.mutable_view(), {x, ramp, 1, footer().y - ramp},
           0x010101 * static_cast<Pixel>(x * 256 / size.width));
    }
  }

  void draw(int64_t frame, MutableImageView canvas) const override {
    copy_pixels(card_.view(), canvas);
    const MutableImageView strip = canvas.crop(footer());
    const auto x = static_cast<int>(frame * std::max(1, size_.width / 240) % size_.width);
    fill(strip, {x, 0, std::max(1, size_.width / 60), strip.size.height}, 0xff8000);
    font_.draw(strip, font_.line_height() / 2, (strip.size.height - font_.line_height()) / 2,
               std::to_string(frame), 0xffffff);
  }

  Rect change_at(int64_t /*frame*/) const override { return footer(); }

 private:
  Rect footer() const { return {0, size_.height * 5 / 6, size_.width, size_.height - size_.height * 5 / 6}; }

  Size size_;
  Font font_;
  Image card_;
};

class Noise final : public Scene {
 public:
  void draw(int64_t frame, MutableImageView canvas) const override {
    Random random(Random(static_cast<uint64_t>(frame)).next());
    for (int y = 0; y < canvas.size.height; ++y) {
      std::generate_n(canvas.row(y), canvas.size.width,
                      [&] { return static_cast<Pixel>(random.next()) & kColourBits; });
    }
  }
};

class Frozen final : public Scene {
 public:
  explicit Frozen(std::unique_ptr<Scene> scene) : scene_(std::move(scene)) {}
  void draw(int64_t /*frame*/, MutableImageView canvas) const override { scene_->draw(0, canvas); }
  Rect change_at(int64_t /*frame*/) const override { return {}; }

 private:
  std::unique_ptr<Scene> scene_;
};

struct NamedScene {
  std::string_view name;
  std::unique_ptr<Scene> (*make)(Size);
};

constexpr std::array<NamedScene, 7> kScenes = {{
    {"desktop", make_desktop},
    {"bars", [](Size size) -> std::unique_ptr<Scene> { return std::make_unique<Bars>(size); }},
    {"noise", [](Size) -> std::unique_ptr<Scene> { return std::make_unique<Noise>(); }},
    {"still",
     [](Size size) -> std::unique_ptr<Scene> { return std::make_unique<Frozen>(make_desktop(size)); }},
    {"scroll", [](Size size) { return make_scrolling_page(size, text_height_for(size)); }},
    {"typing", [](Size size) { return make_terminal(size, text_height_for(size)); }},
    {"video", make_landscape},
}};

class SceneClip final : public Clip {
 public:
  SceneClip(std::unique_ptr<Scene> scene, Size size) : scene_(std::move(scene)), size_(size) {}

  std::optional<ClipFrame> next() override {
    const int64_t frame = count_++;
    const Rect whole = Rect::of(size_);
    const Rect damage = frame == 0 ? whole : intersection(scene_->change_at(frame), whole);
    if (!damage.empty()) {
      image_.reset();
      image_ = pool_.borrow(size_);
      scene_->draw(frame, image_->mutable_view());
    }
    return ClipFrame{.pixels = image_->view(),
                     .time = from_seconds(static_cast<double>(frame) / kFps),
                     .period = from_seconds(1.0 / kFps),
                     .damage = damage,
                     .owner = image_};
  }

 private:
  std::unique_ptr<Scene> scene_;
  Size size_;
  ImagePool pool_;
  std::shared_ptr<Image> image_;
  int64_t count_ = 0;
};

}  // namespace
}  // namespace patterns

std::vector<std::string_view> pattern_names() {
  std::vector<std::string_view> names(patterns::kScenes.size());
  std::ranges::transform(patterns::kScenes, names.begin(), &patterns::NamedScene::name);
  return names;
}

std::unique_ptr<Clip> open_pattern(std::string_view name, Size size) {
  std::string known;
  for (const patterns::NamedScene& scene : patterns::kScenes) {
    if (scene.name == name) return std::make_unique<patterns::SceneClip>(scene.make(size), size);
    known += fmt::format("{}{}", known.empty() ? "" : ", ", scene.name);
  }
  throw UsageError("there is no pattern \"{}\": choose from {}", name, known);
}

}  // namespace airpane::sender
