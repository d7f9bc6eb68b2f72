// The loop filter, one line of samples at a time, in the terms of H.264's 8.7.2.3 and 8.7.2.4.
#include <cstdlib>

#include "common/codec/film/kernels.h"

namespace airpane::codec::film {
namespace {

// The samples on one side of an edge, from the nearest.
struct EdgeSide {
  uint8_t* nearest;
  ptrdiff_t step;
  int s[4] = {};

  EdgeSide(uint8_t* first, ptrdiff_t away, int count) : nearest(first), step(away) {
    for (int i = 0; i < count; ++i) s[i] = nearest[i * step];
  }
  void set(int index, int value) const {
    nearest[index * step] = static_cast<uint8_t>(std::clamp(value, 0, 255));
  }
};

void filter_strongly(const EdgeSide& p, const EdgeSide& q, bool flat) {
  if (!flat) return p.set(0, (2 * p.s[1] + p.s[0] + q.s[1] + 2) >> 2);
  const int middle = p.s[1] + p.s[0] + q.s[0];
  p.set(0, (p.s[2] + 2 * middle + q.s[1] + 4) >> 3);
  p.set(1, (p.s[2] + middle + 2) >> 2);
  p.set(2, (2 * p.s[3] + 3 * p.s[2] + middle + 4) >> 3);
}

void filter_line(uint8_t* first, ptrdiff_t step, const Edge& edge, int limit, bool luma) {
  const EdgeSide p(first - step, -step, luma ? 4 : 2), q(first, step, luma ? 4 : 2);
  const int jump = std::abs(p.s[0] - q.s[0]);
  if (jump >= edge.alpha || std::max(std::abs(p.s[1] - p.s[0]), std::abs(q.s[1] - q.s[0])) >= edge.beta)
    return;
  const auto is_flat = [&](const EdgeSide& side) {
    return luma && std::abs(side.s[2] - side.s[0]) < edge.beta;
  };
  if (edge.strong) {
    const bool small_jump = jump < (edge.alpha >> 2) + 2;
    filter_strongly(p, q, small_jump && is_flat(p));
    return filter_strongly(q, p, small_jump && is_flat(q));
  }
  if (limit == Edge::kUnfiltered) return;
  const int reach = limit + (luma ? int{is_flat(p)} + int{is_flat(q)} : 1);
  const int delta = std::clamp((4 * (q.s[0] - p.s[0]) + p.s[1] - q.s[1] + 4) >> 3, -reach, reach);
  p.set(0, p.s[0] + delta);
  q.set(0, q.s[0] - delta);
  for (const EdgeSide* side : {&p, &q}) {
    const int pull = (side->s[2] + ((p.s[0] + q.s[0] + 1) >> 1) - 2 * side->s[1]) >> 1;
    if (is_flat(*side)) side->set(1, side->s[1] + std::clamp(pull, -limit, limit));
  }
}

template <bool kLuma, bool kAbove>
void plain_filter_edge(uint8_t* first, ptrdiff_t stride, const Edge& edge) {
  for (int i = 0; i < kMbSize; ++i) {
    const int limit = edge.limits[i / kBlockSize];
    if constexpr (kAbove) {
      filter_line(first + i, stride, edge, limit, kLuma);
    } else if constexpr (kLuma) {
      filter_line(first + i * stride, 1, edge, limit, kLuma);
    } else {
      filter_line(first + i / 2 * stride + i % 2, 2, edge, limit, kLuma);
    }
  }
}

}  // namespace

void use_plain_edge_filters(FilmKernels& kernels) {
  kernels.filter_luma[0] = plain_filter_edge<true, false>;
  kernels.filter_luma[1] = plain_filter_edge<true, true>;
  kernels.filter_chroma[0] = plain_filter_edge<false, false>;
  kernels.filter_chroma[1] = plain_filter_edge<false, true>;
}

}  // namespace airpane::codec::film
