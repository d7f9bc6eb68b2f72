#include "tests/sender/coding/stage/scenes.h"

#include <cmath>

#include "common/base/random.h"
#include "tests/common/codec/pictures/test_pictures.h"

namespace airpane::test {
namespace {

constexpr int kLongestScroll = 1000;

// Counts only the frames in which something that rests for `pause` of every ten is moving.
int moving_frames(int frame, int pause) {
  return frame / 10 * (10 - pause) + std::min(frame % 10, 10 - pause);
}

// Close to a sine, and far quicker.
float wave(float angle) {
  const float turns = angle / 6.28F + 1000;
  const float phase = 2 * (turns - static_cast<float>(static_cast<int>(turns))) - 1;
  return 4 * phase * (1 - std::abs(phase));
}

void paint_film(int across, int down, int frame, MutableImageView image) {
  Random grain(static_cast<uint64_t>(frame));
  for (int row = 0; row < image.size.height; ++row) {
    for (int column = 0; column < image.size.width; ++column) {
      const float x = static_cast<float>(4 * column + across) / 4, y = static_cast<float>(4 * row + down) / 4;
      const float hills = 50 * wave(x / 23 + 2 * wave(y / 31)) + 30 * wave(y / 13 + x / 41);
      const float ripples = 25 * wave(x / 2.3F + 3 * wave(y / 9)) * wave(y / 2.9F + wave(x / 7));
      const auto level = static_cast<Pixel>(static_cast<int>(120 + hills + ripples) + grain.between(0, 2));
      image.row(row)[column] = level << 16 | level << 8 | (level / 2 + 40);
    }
  }
}

}  // namespace

Scenes::Scenes(Size size)
    : size_(size),
      page_(make_picture(Content::kText, {size.width, size.height + kLongestScroll}, 1)),
      window_(make_picture(Content::kPhoto, {size.width / 3, size.height / 2}, 2)) {}

Image Scenes::page(int offset) const {
  return Image(page_.view().crop({0, offset % kLongestScroll, size_.width, size_.height}));
}

Image Scenes::film(int across, int down, int frame) const {
  Image image(size_);
  paint_film(across, down, frame, image.mutable_view());
  return image;
}

Image Scenes::desktop(int frame) const {
  Image image = page(moving_frames(frame, 2) * 5);
  const int played = moving_frames(frame, 3);
  const Rect player{size_.width * 2 / 3, 0, size_.width / 3, size_.height};
  paint_film(played * 7, played * -3, played, image.mutable_view().crop(player));
  const int dragged = moving_frames(frame, 4);
  const Size size = window_.size();
  copy_pixels(window_.view(), image.mutable_view().crop({dragged * 9 % (size_.width - size.width),
                                                         dragged * 2 % (size_.height - size.height),
                                                         size.width, size.height}));
  return image;
}

}  // namespace airpane::test
