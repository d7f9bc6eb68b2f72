#pragma once

#include <cstdint>
#include <vector>

#include "common/base/image.h"

namespace airpane::receiver {

// Scales by area: each new pixel is the mean of what it covers. Thin lines survive shrinking, edges
// stay hard when enlarged, and any part can be redrawn by itself.
class Scaler {
 public:
  Scaler(Size from, Size to);

  Size from() const { return from_; }
  Size to() const { return to_; }
  // The new pixels that depend on `changed`.
  Rect affected(Rect changed) const;
  // Fills `area` of `target`, whose size is to().
  void scale(ImageView source, MutableImageView target, Rect area);

 private:
  // New pixel i mixes `taps` old ones from first[i] on, with weights that add up to 256.
  struct Axis {
    Axis(int from, int to);

    int taps = 0;
    std::vector<int> first;
    std::vector<uint16_t> weights;
  };

  void mix_rows(ImageView source, int y, int begin, int end);
  void mix_columns(Pixel* row, int begin, int end) const;

  Size from_;
  Size to_;
  Axis columns_;
  Axis rows_;
  std::vector<uint16_t> mixed_;  // one row of the old width, four channels a pixel
};

}  // namespace airpane::receiver
