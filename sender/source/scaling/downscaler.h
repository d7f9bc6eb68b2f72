#pragma once

#include <cstdint>
#include <vector>

#include "common/base/image.h"

namespace airpane::sender {

// Shrinks a picture, or a part of it, by averaging the area under each new pixel. Thin lines fade but
// never vanish, and a part gives the same pixels as the whole does.
class Downscaler {
 public:
  // `to` is nowhere larger than `from`.
  Downscaler(Size from, Size to) : columns_(from.width, to.width), rows_(from.height, to.height) {}

  Size from() const { return {columns_.from, rows_.from}; }
  // The new pixels that depend on `area` of the old.
  Rect reach_of(Rect area) const;
  // Computes `part` of `to`.
  void scale(ImageView from, MutableImageView to, Rect part);

 private:
  // Each new pixel is the sum of `taps` old ones, whose weights add up to 256.
  struct Axis {
    Axis(int old_length, int new_length);
    int first_of(int index) const { return first[static_cast<size_t>(index)]; }
    const uint16_t* weights_of(int index) const { return weights.data() + index * taps; }

    int from;
    int to;
    int taps = 1;
    std::vector<int> first;
    std::vector<uint16_t> weights;
  };

  void average_rows(ImageView from, int y, int left, int right);
  template <typename Count>
  void average_columns(Count taps, int left, Rect part, Pixel* row) const;

  Axis columns_;
  Axis rows_;
  std::vector<uint16_t> sums_;  // a row between the two passes: four for each old pixel
};

}  // namespace airpane::sender
