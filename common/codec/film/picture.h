// The samples of one film picture: a plane of luma, and one in which Cb and Cr alternate.
#pragma once

#include <cstring>

#include "common/codec/film/macroblock.h"
#include "common/codec/inter/aligned_array.h"
#include "common/codec/inter/filters.h"

namespace airpane::codec::film {

// The first samples of an area that starts on an MB's corner.
template <typename Byte>
struct BasicArea {
  Byte* luma = nullptr;
  Byte* chroma = nullptr;
  ptrdiff_t stride = 0;  // of both planes

  Byte* block(int index) const { return luma + (index / 2 * stride + index % 2) * kBlockSize; }
  operator BasicArea<const uint8_t>() const { return {luma, chroma, stride}; }
};
using Area = BasicArea<uint8_t>;
using ConstArea = BasicArea<const uint8_t>;

inline Area area_of(MbBytes& mb) { return {mb.luma, mb.chroma, kMbSize}; }
inline ConstArea area_of(const MbBytes& mb) { return {mb.luma, mb.chroma, kMbSize}; }

template <int kRows>
void copy_rows(const uint8_t* from, ptrdiff_t from_stride, uint8_t* to, ptrdiff_t to_stride) {
#pragma GCC unroll 16
  for (int y = 0; y < kRows; ++y) std::memcpy(to + y * to_stride, from + y * from_stride, kMbSize);
}

inline void copy_mb(ConstArea from, Area to) {
  copy_rows<kMbSize>(from.luma, from.stride, to.luma, to.stride);
  copy_rows<kChromaRows>(from.chroma, from.stride, to.chroma, to.stride);
}

// Whole MBs within a border that repeats their edge, so that a prediction never has to check for it.
class Picture {
 public:
  // Black at first.
  explicit Picture(MbGrid grid);

  ptrdiff_t stride() const { return stride_; }
  Area mb(MbPosition at) {
    return {luma_ + (at.row * stride_ + at.column) * kMbSize,
            chroma_ + at.row * kChromaRows * stride_ + at.column * kMbSize, stride_};
  }
  ConstArea mb(MbPosition at) const { return const_cast<Picture*>(this)->mb(at); }

  // The corner of an MB-sized block at any place. One that lies beyond the border is moved into it,
  // where the samples are the same.
  const uint8_t* luma_block(int x, int y) const {
    return luma_ + std::clamp(y, -kFarthest, size_.height + kTapsBefore) * stride_ +
           std::clamp(x, -kFarthest, size_.width + kTapsBefore);
  }
  const uint8_t* chroma_block(int x, int y) const {
    return chroma_ + std::clamp(y, -kFarthest / 2, size_.height / 2) * stride_ +
           2 * std::clamp(x, -kFarthest / 2, size_.width / 2);
  }

  // Call for each row of MBs once its samples are final.
  void extend_borders(int row);

  // A row of MBs runs along more rows of memory than a CPU's own prefetcher follows. A cache line serves
  // four MBs, so each asks for a quarter of the lines ahead of it.
  [[gnu::always_inline]] void prefetch_ahead(MbPosition at, MotionVector vector) const {
    constexpr int kAhead = 96;
    const int x = at.column * kMbSize + (vector.x >> 2), y = at.row * kMbSize + (vector.y >> 2);
    const uint8_t* luma = luma_block(x, y + kTapsAfter) + at.column % 4 * 4 * stride_ + kAhead;
    const uint8_t* chroma = chroma_block(x / 2, y / 2 + 1) + at.column % 4 * 2 * stride_ + kAhead;
#pragma GCC unroll 4
    for (int row = 0; row < 4; ++row) __builtin_prefetch(luma + row * stride_);
    for (int row = 0; row < 2; ++row) __builtin_prefetch(chroma + row * stride_);
  }

 private:
  static constexpr int kFarthest = kMbSize + kTapsAfter + 1;
  // In bytes. It holds the farthest block with its filter's taps.
  static constexpr int kBorder = 32;

  Size size_;
  ptrdiff_t stride_;
  AlignedArray<uint8_t> bytes_;
  uint8_t* luma_;
  uint8_t* chroma_;
};

}  // namespace airpane::codec::film
