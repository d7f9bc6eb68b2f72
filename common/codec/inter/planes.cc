#include "common/codec/inter/planes.h"

#include <algorithm>
#include <cstring>

namespace airpane::codec {
namespace {

constexpr ptrdiff_t kSamplesPerLine = 64 / sizeof(Sample);

// An odd number of cache lines, so that the rows of an MB fall in different cache sets.
ptrdiff_t stride_for(MbGrid grid) {
  return ((grid.columns * kMbSize + kSamplesPerLine - 1) / kSamplesPerLine | 1) * kSamplesPerLine;
}

}  // namespace

Planes::Planes(MbGrid grid)
    : grid_(grid),
      stride_(stride_for(grid)),
      samples_(static_cast<size_t>(offset(kPlanes, 0) + 2 * kPrefetchSamples)) {
  std::fill(row(1, 0), row(kPlanes, 0), Sample{kMidSample});
}

void Planes::store(MbPosition at, const MbSamples& mb) {
  const ptrdiff_t stride = stride_;
  for (int plane = 0; plane < kPlanes; ++plane) {
    Sample* to = row(plane, at.row * kMbSize) + at.column * kMbSize;
    if (at.column % 2 == 0) prefetch_rows(to + kPrefetchSamples, stride);
#pragma GCC unroll 16
    for (int y = 0; y < kMbSize; ++y, to += stride) {
      std::memcpy(to, mb.planes[plane].row(y), kMbSize * sizeof(Sample));
    }
  }
}

void Planes::load(MbPosition at, MbSamples& mb) const {
  for (int plane = 0; plane < kPlanes; ++plane) {
    const Sample* from = row(plane, at.row * kMbSize) + at.column * kMbSize;
    if (at.column % 2 == 0) prefetch_rows(from + kPrefetchSamples, stride_);
    for (int y = 0; y < kMbSize; ++y)
      std::memcpy(mb.planes[plane].row(y), from + y * stride_, kMbSize * sizeof(Sample));
  }
}

void Planes::copy_from(const Planes& other, MbRange mbs) {
  const int top = mbs.first / grid_.columns * kMbSize;
  const int left = mbs.first % grid_.columns * kMbSize;
  for (int plane = 0; plane < kPlanes; ++plane) {
    for (int y = top; y < top + kMbSize; ++y) {
      std::copy_n(other.row(plane, y) + left, mbs.count * kMbSize, row(plane, y) + left);
    }
  }
}

}  // namespace airpane::codec
