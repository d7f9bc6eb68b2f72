#include "common/codec/inter/filters.h"

#include <algorithm>

namespace airpane::codec {
namespace {

template <typename Number>
int six_taps(const Number* at, ptrdiff_t step) {
  return at[-2 * step] + at[3 * step] - 5 * (at[-step] + at[2 * step]) + 20 * (at[0] + at[step]);
}

Sample rounded(int sum, int shift) {
  return static_cast<Sample>(std::clamp((sum + (1 << (shift - 1))) >> shift, 0, kMaxSample));
}

void plain_whole(const Sample* from, ptrdiff_t stride, MbPlane& out) {
  for (int y = 0; y < kMbSize; ++y) std::copy_n(from + y * stride, kMbSize, out.row(y));
}

void plain_half(const Sample* from, ptrdiff_t stride, ptrdiff_t step, MbPlane& out) {
  for (int y = 0; y < kMbSize; ++y) {
    for (int x = 0; x < kMbSize; ++x) out.row(y)[x] = rounded(six_taps(from + y * stride + x, step), 5);
  }
}

void plain_half_both(const Sample* from, ptrdiff_t stride, MbPlane& out) {
  for (int x = 0; x < kMbSize; ++x) {
    int across[kFilterWindow];
    for (int y = 0; y < kFilterWindow; ++y) across[y] = six_taps(from + (y - kTapsBefore) * stride + x, 1);
    for (int y = 0; y < kMbSize; ++y) out.row(y)[x] = rounded(six_taps(across + kTapsBefore + y, 1), 10);
  }
}

void plain_average(const MbPlane& other, MbPlane& out) {
  for (int i = 0; i < kMbSize * kMbSize; ++i) out.samples[i] = rounded(out.samples[i] + other.samples[i], 1);
}

}  // namespace

Filters plain_filters() {
  return {
      .whole = plain_whole,
      .half_across = [](const Sample* from, ptrdiff_t stride,
                        MbPlane& out) { plain_half(from, stride, 1, out); },
      .half_down = [](const Sample* from, ptrdiff_t stride,
                      MbPlane& out) { plain_half(from, stride, stride, out); },
      .half_both = plain_half_both,
      .average = plain_average,
  };
}

}  // namespace airpane::codec
