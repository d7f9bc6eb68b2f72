#include "common/codec/decoder/pending_copies.h"

#include <algorithm>
#include <cstring>

namespace airpane::codec {

// Boyer and Moore's vote, which finds the majority if there is one.
void PendingCopies::find_leading_vector() {
  int lead = 0;
  mbs_.for_each_run([&](MbRange run) {
    for (const MotionVector vector :
         std::span(vectors_).subspan(static_cast<size_t>(run.first), static_cast<size_t>(run.count))) {
      if (lead == 0) leading_ = vector;
      lead += vector == leading_ ? 1 : -1;
    }
  });
}

// Pixels are written in raster order if their sources lie ahead, and else in reverse. So each is read first.
void PendingCopies::move(MutableImageView pixels) {
  runs_.clear();
  mbs_.for_each_run([this](MbRange run) { runs_.push_back(run); });
  const bool backwards = leading_.y < 0 || (leading_.y == 0 && leading_.x < 0);
  if (backwards) std::ranges::reverse(runs_);
  const auto row_of = [this](MbRange run) { return run.first / grid_.columns; };
  for (auto first = runs_.begin(), end = first; first != runs_.end(); first = end) {
    end = std::find_if(first, runs_.end(), [&](MbRange run) { return row_of(run) != row_of(*first); });
    move_row(pixels, {first, end}, backwards);
  }
}

void PendingCopies::move_row(MutableImageView pixels, std::span<const MbRange> runs, bool backwards) const {
  const MbPosition start = position_of(grid_, runs.front().first);
  const int row_first = runs.front().first - start.column;
  const ptrdiff_t shift = leading_.y / 4 * pixels.stride + leading_.x / 4;
  for (int line = 0; line < kMbSize; ++line) {
    Pixel* to = pixels.row(start.row * kMbSize + (backwards ? kMbSize - 1 - line : line));
    for (const MbRange run : runs) {
      Pixel* first = to + (run.first - row_first) * kMbSize;
      std::memmove(first, first + shift, static_cast<size_t>(run.count) * kMbSize * sizeof(Pixel));
    }
  }
}

}  // namespace airpane::codec
