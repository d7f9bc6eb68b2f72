#include "common/codec/film_encoder/motion_search.h"

#include <cmath>

namespace airpane::codec::film {
namespace {

constexpr int kWhole = 4;
// A descent that goes further has lost its way, or the next MB will take it up.
constexpr int kMostDescents = 8;
// A third step changes too few vectors to pay for its interpolation.
constexpr int kMostGradientSteps = 2;
// A gradient is a difference over two samples, and a vector counts quarters of one.
constexpr float kGradientToQuarters = 2 * kWhole;
// Squared gradients that noise alone gives a flat MB.
constexpr float kNoiseGradients = 64;

MotionVector limited(MotionVector vector) {
  constexpr int kLongest = kLongestVector / kWhole * kWhole;
  return {std::clamp(vector.x, -kLongest, kLongest), std::clamp(vector.y, -kLongest, kLongest)};
}

MotionVector nearest_whole(MotionVector vector) {
  return {(vector.x + 2) & -kWhole, (vector.y + 2) & -kWhole};
}

}  // namespace

void MotionSearch::begin(const MbBytes& source, MbPosition at, MotionVector predicted, int sad_lambda) {
  source_ = source.luma;
  at_ = at;
  predicted_ = predicted;
  sad_lambda_ = sad_lambda;
  cost_ = INT32_MAX;
  try_vector(predicted, 0);
}

void MotionSearch::try_still() {
  // The type, the vector and the pattern of an MB that is not skipped.
  constexpr int kHeaderBits = 4;
  if (vector_ == MotionVector{}) return;
  Whole still;
  try_whole({}, still);
  const int bonus = kHeaderBits * sad_lambda_ / 16;
  if (still.cost - rate({}) - bonus < cost_) try_vector({}, -bonus);
}

bool MotionSearch::try_vector(MotionVector vector, int rate) {
  uint8_t* prediction = predictions_[1 - best_].luma;
  store_.predict_luma(at_, vector, prediction, kMbSize);
  const int sad = kernels_.packed_sad(source_, prediction, kMbSize * kMbSize);
  if (sad + rate >= cost_) return false;
  vector_ = vector;
  sad_ = sad;
  cost_ = sad + rate;
  best_ = 1 - best_;
  return true;
}

const uint8_t* MotionSearch::block_at(MotionVector vector) const {
  return store_.reference().luma_block(at_.column * kMbSize + (vector.x >> 2),
                                       at_.row * kMbSize + (vector.y >> 2));
}

void MotionSearch::try_whole(MotionVector vector, Whole& best) const {
  const int cost = kernels_.rough_sad(source_, block_at(vector), store_.reference().stride()) + rate(vector);
  if (cost < best.cost) best = {vector, cost};
}

void MotionSearch::descend(Whole& best) const {
  constexpr MotionVector kWays[] = {{}, {-kWhole, 0}, {kWhole, 0}, {0, -kWhole}, {0, kWhole}};
  for (int step = 0; step < kMostDescents; ++step) {
    const MotionVector centre = best.vector;
    const std::array sads =
        kernels_.rough_sads_around(source_, block_at(centre), store_.reference().stride());
    // The cost, with the way in its low bits.
    int least = best.cost * 8;
#pragma GCC unroll 4
    for (int way = 1; way < std::ssize(kWays); ++way) {
      const int cost =
          sads[static_cast<size_t>(way - 1)] + rate({centre.x + kWays[way].x, centre.y + kWays[way].y});
      least = std::min(least, cost * 8 + way);
    }
    if (least % 8 == 0) return;
    best = {{centre.x + kWays[least % 8].x, centre.y + kWays[least % 8].y}, least / 8};
  }
}

MotionVector MotionSearch::look_around(int range) {
  Whole best;
  try_whole({}, best);
  for (int reach = 3 * kWhole; reach <= range * kWhole; reach += reach / 2 & -kWhole) {
    for (const MotionVector way :
         {MotionVector{-1, -1}, {0, -1}, {1, -1}, {-1, 0}, {1, 0}, {-1, 1}, {0, 1}, {1, 1}}) {
      try_whole({way.x * reach, way.y * reach}, best);
    }
  }
  descend(best);
  return best.vector;
}

void MotionSearch::search(std::span<const MotionVector> hints) {
  Whole best;
  const MotionVector start = nearest_whole(vector_);
  try_whole(start, best);
  MotionVector hinted = vector_;
  for (const MotionVector hint : hints) {
    const MotionVector whole = nearest_whole(hint);
    if (whole == start || whole == best.vector) continue;
    try_whole(whole, best);
    if (best.vector == whole) hinted = hint;
  }
  descend(best);
  if (best.vector != start) {
    // A hint knows the fraction too.
    const MotionVector found =
        limited(best.vector != start && nearest_whole(hinted) == best.vector ? hinted : best.vector);
    try_vector(found, rate(found));
  }
}

void MotionSearch::refine() {
  for (int step = 0; step < kMostGradientSteps && follow_gradient();) ++step;
}

// The shift that would leave the least squared error if the picture were linear (Lucas and Kanade's step).
bool MotionSearch::follow_gradient() {
  const Gradients sums = kernels_.gradients(source_, prediction().luma);
  const auto real = [](int sum) { return static_cast<float>(sum); };
  // Along an edge, or on a flat MB, any shift is as good: this keeps it short.
  const float damping = kNoiseGradients + real(sums.xx + sums.yy) / 64;
  const float xx = real(sums.xx) + damping, yy = real(sums.yy) + damping, xy = real(sums.xy);
  const float scale = kGradientToQuarters / (xx * yy - xy * xy);
  const auto quarters = [](float shift) {
    return static_cast<int>(std::clamp(shift, -4.0F, 4.0F) + 4.5F) - 4;
  };
  const MotionVector next =
      limited({vector_.x + quarters((yy * real(sums.x_error) - xy * real(sums.y_error)) * scale),
               vector_.y + quarters((xx * real(sums.y_error) - xy * real(sums.x_error)) * scale)});
  return next != vector_ && try_vector(next, rate(next));
}

}  // namespace airpane::codec::film
