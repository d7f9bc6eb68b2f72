#include "common/codec/inter/motion_compensation.h"

#include <algorithm>

namespace airpane::codec {
namespace {

// The samples that a prediction reads, which may lie outside the picture.
Rect window_of(MbPosition at, MotionVector vector) {
  const bool across = (vector.x & 3) != 0;
  const bool down = (vector.y & 3) != 0;
  return {at.column * kMbSize + (vector.x >> 2) - (across ? kTapsBefore : 0),
          at.row * kMbSize + (vector.y >> 2) - (down ? kTapsBefore : 0), across ? kFilterWindow : kMbSize,
          down ? kFilterWindow : kMbSize};
}

bool is_inside(Rect window, Size size) {
  return window.x >= 0 && window.y >= 0 && window.right() <= size.width && window.bottom() <= size.height;
}

// Copies `window` to `out`, whose rows are kFilterWindow apart.
void copy_repeating_edges(const Planes& reference, int plane, Rect window, Sample* out) {
  const Size size = reference.size();
  const int first = std::clamp(-window.x, 0, window.width);
  const int end = std::clamp(size.width - window.x, first, window.width);
  for (int y = window.y; y < window.bottom(); ++y, out += kFilterWindow) {
    const Sample* row = reference.row(plane, std::clamp(y, 0, size.height - 1));
    std::fill(out, out + first, row[0]);
    if (first < end) std::copy_n(row + (window.x + first), end - first, out + first);
    std::fill(out + end, out + window.width, row[size.width - 1]);
  }
}

// `x` and `y` count half samples from `from`, and are at most 2.
void interpolate_halves(const Filters& filters, const Sample* from, ptrdiff_t stride, int x, int y,
                        MbPlane& out) {
  const Filters::Filter by_phase[] = {filters.whole, filters.half_across, filters.half_down,
                                      filters.half_both};
  by_phase[(y & 1) * 2 + (x & 1)](from + (y >> 1) * stride + (x >> 1), stride, out);
}

// A quarter sample is the mean of the two nearest whole or half samples; on a diagonal, of the two
// that are half samples in one direction only.
void interpolate(const Filters& filters, const Sample* from, ptrdiff_t stride, int x, int y, MbPlane& out) {
  const bool diagonal = (x & y & 1) != 0;
  interpolate_halves(filters, from, stride, diagonal ? 1 : x >> 1, diagonal ? y - 1 : y >> 1, out);
  if (((x | y) & 1) == 0) return;
  MbPlane other;
  interpolate_halves(filters, from, stride, diagonal ? x - 1 : (x + 1) >> 1, diagonal ? 1 : (y + 1) >> 1,
                     other);
  filters.average(other, out);
}

}  // namespace

Rect referenced_mbs(MbGrid grid, MbPosition at, MotionVector vector) {
  const auto mb_of = [](int sample, int mbs) { return std::clamp(sample / kMbSize, 0, mbs - 1); };
  const Rect window = window_of(at, vector);
  const int left = mb_of(window.x, grid.columns);
  const int top = mb_of(window.y, grid.rows);
  return {left, top, mb_of(window.right() - 1, grid.columns) - left + 1,
          mb_of(window.bottom() - 1, grid.rows) - top + 1};
}

void MotionCompensator::predict(const Planes& reference, MbPosition at, MotionVector vector,
                                MbSamples& out) const {
  const Rect window = window_of(at, vector);
  if (at.column % 2 == 0 && is_inside(window, reference.size())) {
    for (int plane = 0; plane < kPlanes; ++plane) {
      prefetch_rows(reference.row(plane, window.bottom() - kMbSize) + window.x + kPrefetchSamples,
                    reference.stride());
    }
  }
  for (int plane = 0; plane < kPlanes; ++plane)
    predict_plane(reference, plane, at, vector, out.planes[plane]);
}

void MotionCompensator::predict_plane(const Planes& reference, int plane, MbPosition at, MotionVector vector,
                                      MbPlane& out) const {
  const Rect window = window_of(at, vector);
  const Sample* corner = nullptr;
  ptrdiff_t stride = reference.stride();
  Sample extended[kFilterWindow * kFilterWindow];
  if (is_inside(window, reference.size())) {
    corner = reference.row(plane, window.y) + window.x;
  } else {
    copy_repeating_edges(reference, plane, window, extended);
    corner = extended;
    stride = kFilterWindow;
  }
  const int x = vector.x & 3;
  const int y = vector.y & 3;
  const Sample* from = corner + (y != 0 ? kTapsBefore * stride : 0) + (x != 0 ? kTapsBefore : 0);
  interpolate(filters_, from, stride, x, y, out);
}

}  // namespace airpane::codec
