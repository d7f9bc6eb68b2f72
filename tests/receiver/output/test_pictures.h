#pragma once

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "common/base/random.h"
#include "receiver/sink/picture_sink.h"

namespace airpane::receiver {

inline void fill(MutableImageView image, Pixel colour) {
  for (int y = 0; y < image.size.height; ++y) std::fill_n(image.row(y), image.size.width, colour);
}

inline void fill_with_noise(MutableImageView image, Random& random) {
  for (int y = 0; y < image.size.height; ++y) {
    for (int x = 0; x < image.size.width; ++x)
      image.row(y)[x] = static_cast<Pixel>(random.next()) & kColourBits;
  }
}

inline bool near(Pixel a, Pixel b, int tolerance = 3) {
  return std::ranges::all_of(std::array{0, 8, 16}, [&](int shift) {
    return std::abs(static_cast<int>(a >> shift & 255) - static_cast<int>(b >> shift & 255)) <= tolerance;
  });
}

inline Rect random_rect(Size within, Random& random) {
  const int x = random.between(0, within.width - 1);
  const int y = random.between(0, within.height - 1);
  return {x, y, random.between(1, within.width - x), random.between(1, within.height - y)};
}

// Stands for the decoder: one picture, changed in place. Its rows are padded, as the decoder's are.
class TestPictures {
 public:
  explicit TestPictures(Size size, uint64_t seed = 1) : random_(seed) { resize(size); }

  ImageView pixels() const { return padded_.view().crop(Rect::of(size_)); }

  void resize(Size size) {
    size_ = size;
    padded_ = Image({size.width + 3, size.height});
    changed_.clear();
    scribble(Rect::of(size));
  }
  void scribble(Rect area) { fill_with_noise(change(area), random_); }
  void paint(Rect area, Pixel colour) { fill(change(area), colour); }

  // Valid until the next call.
  DecodedPicture next(Instant captured = Clock::now()) {
    handed_out_ = std::exchange(changed_, {});
    stream_.assign(1, static_cast<uint8_t>(serial_));
    const PictureTimes times{captured, captured, captured, captured, captured, captured, captured};
    const PictureInfo info{.serial = serial_, .frame = serial_, .size = size_, .times = times};
    ++serial_;
    return {info, pixels(), handed_out_, stream_};
  }

 private:
  MutableImageView change(Rect area) {
    changed_.push_back(area);
    return padded_.mutable_view().crop(area);
  }

  Random random_;
  Size size_;
  Image padded_;
  std::vector<Rect> changed_;
  std::vector<Rect> handed_out_;
  Bytes stream_;
  int64_t serial_ = 0;
};

}  // namespace airpane::receiver
