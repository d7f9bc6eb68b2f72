#include "common/codec/film/picture.h"

namespace airpane::codec::film {
namespace {

// An odd number of cache lines, so that the rows of an MB fall in different cache sets.
ptrdiff_t odd_lines(int bytes) { return ((bytes + 63) / 64 | 1) * 64; }

}  // namespace

Picture::Picture(MbGrid grid)
    : size_{grid.columns * kMbSize, grid.rows * kMbSize},
      stride_(odd_lines(size_.width + 2 * kBorder)),
      bytes_(static_cast<size_t>(stride_ * ((size_.height + 2 * kBorder) * 3 / 2 + 1))),
      luma_(bytes_.data() + kBorder * stride_ + kBorder),
      chroma_(luma_ + (size_.height + kBorder * 3 / 2) * stride_) {
  std::memset(chroma_ - kBorder / 2 * stride_ - kBorder, kNoColour,
              static_cast<size_t>((size_.height / 2 + kBorder) * stride_));
}

void Picture::extend_borders(int row) {
  const Area area = mb({0, row});
  const int width = size_.width;
  for (int y = 0; y < kMbSize; ++y) {
    uint8_t* line = area.luma + y * stride_;
    std::memset(line - kBorder, line[0], kBorder);
    std::memset(line + width, line[width - 1], kBorder);
  }
  for (int y = 0; y < kChromaRows; ++y) {
    uint8_t* line = area.chroma + y * stride_;
    for (int x = 0; x < kBorder; x += 2) {
      std::memcpy(line - kBorder + x, line, 2);
      std::memcpy(line + width + x, line + width - 2, 2);
    }
  }
  const auto repeat = [&](uint8_t* line, ptrdiff_t step, int times) {
    for (int i = 1; i <= times; ++i)
      std::copy_n(line - kBorder, width + 2 * kBorder, line - kBorder + i * step);
  };
  if (row == 0) {
    repeat(area.luma, -stride_, kBorder);
    repeat(area.chroma, -stride_, kBorder / 2);
  }
  if ((row + 1) * kMbSize == size_.height) {
    repeat(area.luma + (kMbSize - 1) * stride_, stride_, kBorder);
    repeat(area.chroma + (kChromaRows - 1) * stride_, stride_, kBorder / 2);
  }
}

}  // namespace airpane::codec::film
