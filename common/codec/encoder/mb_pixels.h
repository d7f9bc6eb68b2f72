#pragma once

#include <algorithm>

#include "common/base/image.h"
#include "common/codec/inter/planes.h"

namespace airpane::codec {

// One whole MB of a picture. Where the picture ends within the MB, its last pixels are repeated.
class MbPixels {
 public:
  MbPixels(ImageView picture, MbPosition at)
      : pixels_(picture.row(at.row * kMbSize) + at.column * kMbSize), stride_(picture.stride) {
    const Size left{picture.size.width - at.column * kMbSize, picture.size.height - at.row * kMbSize};
    if (left.width < kMbSize || left.height < kMbSize) [[unlikely]] {
      pad(left);
    }
  }
  MbPixels(const MbPixels&) = delete;
  MbPixels& operator=(const MbPixels&) = delete;

  const Pixel* pixels() const { return pixels_; }
  ptrdiff_t stride() const { return stride_; }

 private:
  void pad(Size left) {
    for (int y = 0; y < kMbSize; ++y) {
      const Pixel* row = pixels_ + std::min(y, left.height - 1) * stride_;
      if (left.width >= kMbSize) {
        std::copy_n(row, kMbSize, padded_[y]);
      } else {
        std::fill(std::copy_n(row, left.width, padded_[y]), std::end(padded_[y]), row[left.width - 1]);
      }
    }
    pixels_ = padded_[0];
    stride_ = kMbSize;
  }

  const Pixel* pixels_;
  ptrdiff_t stride_;
  alignas(64) Pixel padded_[kMbSize][kMbSize];
};

}  // namespace airpane::codec
