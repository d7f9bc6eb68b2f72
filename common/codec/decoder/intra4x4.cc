#include "common/codec/decoder/intra4x4.h"

#include <algorithm>

namespace airpane::codec {
namespace {

// The samples round a block, in one line: up the left side (-4..-1), the corner (0), along the top (1..8).
class Edge {
 public:
  Edge(int block, const MbPlane* left_mb, const MbPlane& plane)
      : has_left_(left_mb != nullptr || block % 4 != 0), has_above_(block >= 4) {
    const int x = block % 4 * 4;
    const int y = block / 4 * 4;
    if (has_left_) {
      const Sample* column = x > 0 ? plane.row(y) + x - 1 : left_mb->row(y) + kMbSize - 1;
      for (int i = has_above_ ? -1 : 0; i < 4; ++i) line_[kCorner - 1 - i] = column[i * kMbSize];
    }
    if (has_above_) {
      const bool has_above_right = block % 4 != 3 && kBlockOrder[block - 3] < kBlockOrder[block];
      for (int i = 0; i < 8; ++i)
        line_[kCorner + 1 + i] = plane.row(y - 1)[x + (has_above_right ? i : std::min(i, 3))];
    }
  }

  // Each end repeats.
  int at(int i) const { return line_[kCorner + std::clamp(i, -4, 8)]; }
  int between(int i) const { return (at(i) + at(i + 1) + 1) >> 1; }
  int smoothed(int i) const { return (at(i - 1) + 2 * at(i) + at(i + 1) + 2) >> 2; }

  int mean() const {
    int sum = 0;
    for (int i = 1; i <= 4; ++i) sum += at(i) + at(-i);
    if (has_left_ && has_above_) return (sum + 4) >> 3;
    return has_left_ || has_above_ ? (sum + 2) >> 2 : kMidSample;
  }

 private:
  static constexpr int kCorner = 4;
  bool has_left_;
  bool has_above_;
  int line_[13] = {};
};

int predict_slanted(const Edge& edge, Intra4x4Mode mode, int x, int y) {
  switch (mode) {
    case Intra4x4Mode::kVerticalRight:
      if (2 * x - y < -1) return edge.smoothed(1 - y);
      return y % 2 == 0 ? edge.between(x - y / 2) : edge.smoothed(x - y / 2);
    case Intra4x4Mode::kHorizontalDown:
      if (2 * y - x < -1) return edge.smoothed(x - 1);
      return x % 2 == 0 ? edge.between(x / 2 - y - 1) : edge.smoothed(x / 2 - y);
    case Intra4x4Mode::kVerticalLeft:
      return y % 2 == 0 ? edge.between(x + y / 2 + 1) : edge.smoothed(x + y / 2 + 2);
    default:
      return x % 2 == 0 ? edge.between(-2 - y - x / 2) : edge.smoothed(-2 - y - x / 2);
  }
}

int predict_sample(const Edge& edge, Intra4x4Mode mode, int x, int y) {
  switch (mode) {
    case Intra4x4Mode::kVertical:
      return edge.at(x + 1);
    case Intra4x4Mode::kHorizontal:
      return edge.at(-1 - y);
    case Intra4x4Mode::kDiagonalDownLeft:
      return edge.smoothed(x + y + 2);
    case Intra4x4Mode::kDiagonalDownRight:
      return edge.smoothed(x - y);
    default:
      return predict_slanted(edge, mode, x, y);
  }
}

}  // namespace

void reconstruct_intra4x4_block(Intra4x4Mode mode, int block, const MbPlane* left_mb, MbPlane& plane) {
  const Edge edge(block, left_mb, plane);
  const int mean = edge.mean();
  for (int y = 0; y < 4; ++y) {
    Sample* row = plane.row(block / 4 * 4 + y) + block % 4 * 4;
    for (int x = 0; x < 4; ++x) {
      const int prediction = mode == Intra4x4Mode::kDc ? mean : predict_sample(edge, mode, x, y);
      row[x] = static_cast<Sample>(std::clamp(prediction + row[x], 0, kMaxSample));
    }
  }
}

}  // namespace airpane::codec
