#include "tools/lab/systems/wyner_ziv/side_information.h"

#include <cmath>

namespace airpane::lab {
namespace {

// A block is matched, and laid down, over a window of twice its side.
constexpr int kMatchSide = 8;
constexpr int kWindowSide = 2 * kMatchSide;
// In half samples, towards each neighbour.
constexpr int kLongestPath = 12;
// What each half sample of length adds to a window's differences, so that noise does not pass for motion.
constexpr int kLengthPenalty = 4;
// In samples: room for a window that overhangs the picture, at the end of the longest path.
constexpr int kBorder = kWindowSide + kLongestPath;

struct HalfVector {
  int x = 0;
  int y = 0;
};

// Twice as dense each way, with a border.
class HalfSamplePlane {
 public:
  explicit HalfSamplePlane(const SamplePlane& plane)
      : dense_({2 * (plane.size.width + 2 * kBorder), 2 * (plane.size.height + 2 * kBorder)}) {
    const auto between = [](int a, int b, int c, int d) {
      return static_cast<int16_t>((9 * (b + c) - a - d + 8) >> 4);
    };
    for (int y = 0; y < dense_.size.height; y += 2) {
      for (int x = 0; x < dense_.size.width; x += 2) {
        const auto sample = [&](int offset) {
          return plane.nearest(x / 2 - kBorder + offset, y / 2 - kBorder);
        };
        dense_.at(x, y) = static_cast<int16_t>(sample(0));
        dense_.at(x + 1, y) = between(sample(-1), sample(0), sample(1), sample(2));
      }
    }
    for (int y = 3; y + 3 < dense_.size.height; y += 2) {
      for (int x = 0; x < dense_.size.width; ++x)
        dense_.at(x, y) =
            between(dense_.at(x, y - 3), dense_.at(x, y - 1), dense_.at(x, y + 1), dense_.at(x, y + 3));
    }
  }

  int at(int x, int y, HalfVector offset) const {
    return dense_.at(2 * (x + kBorder) + offset.x, 2 * (y + kBorder) + offset.y);
  }

 private:
  SamplePlane dense_;
};

struct Neighbours {
  HalfSamplePlane before;
  HalfSamplePlane after;

  // From a quarter of the window's samples.
  int mismatch(Rect window, HalfVector path) const {
    int sum = kLengthPenalty * (std::abs(path.x) + std::abs(path.y));
    for (int y = window.y; y < window.bottom(); y += 2) {
      for (int x = window.x; x < window.right(); x += 2)
        sum += std::abs(before.at(x, y, {-path.x, -path.y}) - after.at(x, y, path));
    }
    return sum;
  }

  // Whole samples first, and then the halves around the best.
  HalfVector best_path(Rect window) const {
    HalfVector best;
    int least = mismatch(window, best);
    for (const auto& [reach, step] : {std::pair(kLongestPath, 2), std::pair(1, 1)}) {
      const HalfVector centre = best;
      for (int y = centre.y - reach; y <= centre.y + reach; y += step) {
        for (int x = centre.x - reach; x <= centre.x + reach; x += step) {
          const int sum = mismatch(window, {x, y});
          if (sum >= least) continue;
          least = sum;
          best = {x, y};
        }
      }
    }
    return best;
  }
};

// A triangle. Those of neighbouring windows add up to 1.
float overlap_weight(int offset) {
  return (static_cast<float>(std::min(offset, kWindowSide - 1 - offset)) + 0.5F) / kMatchSide;
}

}  // namespace

SideInformation interpolate_frame(const SamplePlane& before, const SamplePlane& after) {
  const Neighbours neighbours{HalfSamplePlane(before), HalfSamplePlane(after)};
  const Size size = before.size;
  std::vector<float> earlier(size.area());
  std::vector<float> later(size.area());
  for (int top = -kMatchSide; top < size.height; top += kMatchSide) {
    for (int left = -kMatchSide; left < size.width; left += kMatchSide) {
      const Rect window = intersection({left, top, kWindowSide, kWindowSide}, Rect::of(size));
      const HalfVector path = neighbours.best_path(window);
      for (int y = window.y; y < window.bottom(); ++y) {
        for (int x = window.x; x < window.right(); ++x) {
          const float weight = overlap_weight(x - left) * overlap_weight(y - top);
          earlier[y * size.width + x] +=
              weight * static_cast<float>(neighbours.before.at(x, y, {-path.x, -path.y}));
          later[y * size.width + x] += weight * static_cast<float>(neighbours.after.at(x, y, path));
        }
      }
    }
  }
  SideInformation side{SamplePlane(size), SamplePlane(size)};
  for (size_t i = 0; i < size.area(); ++i) {
    side.guess.samples[i] = static_cast<int16_t>(std::lrint((earlier[i] + later[i]) / 2));
    side.disagreement.samples[i] = static_cast<int16_t>(std::lrint(earlier[i] - later[i]));
  }
  return side;
}

}  // namespace airpane::lab
