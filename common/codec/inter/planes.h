// Pictures and MBs as the standard sees them: 9-bit Y, Cg and Co samples.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "common/codec/format.h"
#include "common/codec/inter/aligned_array.h"
#include "common/codec/syntax/tables.h"

namespace airpane::codec {

using Sample = int16_t;

// One plane of one MB, row by row.
struct alignas(64) MbPlane {
  Sample samples[kMbSize * kMbSize];

  Sample* row(int y) { return samples + y * kMbSize; }
  const Sample* row(int y) const { return samples + y * kMbSize; }
  bool operator==(const MbPlane&) const = default;
};

struct MbSamples {
  MbPlane planes[kPlanes];

  bool operator==(const MbSamples&) const = default;
};

// An MB's place in its grid.
struct MbPosition {
  int column = 0;
  int row = 0;
};

constexpr MbPosition position_of(MbGrid grid, int mb) { return {mb % grid.columns, mb / grid.columns}; }

// A row of MBs runs along more rows of memory than a CPU's own prefetcher follows. So work on one MB
// asks for the lines that lie this far to its right.
inline constexpr int kPrefetchSamples = 64;

template <typename Number>
[[gnu::always_inline]] inline void prefetch_rows(const Number* first, ptrdiff_t stride) {
#pragma GCC unroll 16
  for (int y = 0; y < kMbSize; ++y) __builtin_prefetch(first + y * stride);
}

// A picture of whole MBs, black at first. It has no border. Rows start on 32 bytes, and 64 bytes
// after any sample may be read.
class Planes {
 public:
  explicit Planes(MbGrid grid);

  MbGrid grid() const { return grid_; }
  Size size() const { return {grid_.columns * kMbSize, grid_.rows * kMbSize}; }
  // In samples, from a row to the next one of the same plane.
  ptrdiff_t stride() const { return stride_; }
  Sample* row(int plane, int y) { return samples_.data() + offset(plane, y); }
  const Sample* row(int plane, int y) const { return samples_.data() + offset(plane, y); }

  void store(MbPosition at, const MbSamples& mb);
  void load(MbPosition at, MbSamples& mb) const;
  // The MBs must lie within one row.
  void copy_from(const Planes& other, MbRange mbs);

 private:
  ptrdiff_t offset(int plane, int y) const { return (plane * grid_.rows * kMbSize + y) * stride_; }

  MbGrid grid_;
  ptrdiff_t stride_;
  AlignedArray<Sample> samples_;
};

}  // namespace airpane::codec
