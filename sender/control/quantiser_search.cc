#include "sender/control/quantiser_search.h"

#include <algorithm>
#include <cmath>

#include "sender/control/picture_coder.h"

namespace airpane::sender {
namespace {

// I_PCM with its header. A small change that fits even so needs no trial, and usually takes a quarter of it.
constexpr int kLargestMbBytes = 880;
constexpr double kUsualShareOfLargest = 0.25;
// Text can be smaller lossless than at any quantiser this fine.
constexpr codec::Qp kLosslessMayCompete{26};
// A finer quantiser must fit with this much to spare, so that noise does not flip between two.
constexpr double kMarginToRefine = 0.98;
constexpr double kMarginToKeep = 1.02;
// A fit this close leaves too little of the link to be worth another trial.
constexpr double kCloseFit = 0.94;
// Bounds on the measured slope. Predicted pictures reach the second, where a step decides whether most MBs
// skip.
constexpr double kLeastLogSizePerStep = 0.03, kMostLogSizePerStep = 0.7;
// After so many trials along the slope, each one halves what is left, so that no curve takes more than nine.
constexpr int kTrialsAlongSlope = 3;
// A smaller picture is mostly headers, and says nothing of the prediction.
constexpr DataSize kSizeThatTeaches = DataSize::bytes(1000);
// One picture moves the correction half way, and towards no more than this factor.
constexpr double kLearningRate = 0.5, kLargestCorrection = 2;

}  // namespace

DataSize QuantiserSearch::largest_size(int mbs) {
  return on_wire(DataSize::bytes(int64_t{mbs} * kLargestMbBytes));
}

void QuantiserSearch::begin(Trial trial, int dirty_mbs) {
  trial_ = std::move(trial);
  dirty_mbs_ = dirty_mbs;
  trials_.fill(std::nullopt);
}

DataSize QuantiserSearch::predict(codec::Qp qp) {
  std::optional<DataSize>& known = trials_[static_cast<size_t>(qp.value)];
  if (!known) known = trial_(qp);
  return *known * correction_[qp.lossless() ? 1 : 0];
}

QuantiserChoice QuantiserSearch::finest_within(const QuantiserLimits& limits) {
  const DataSize lossless_room = limits.size_at(codec::kLosslessQp);
  const DataSize worst = largest_size(dirty_mbs_);
  if (limits.finest.lossless() && worst <= lossless_room)
    return {codec::kLosslessQp, worst * kUsualShareOfLargest};
  const auto lossless_fits = [&] {
    const double margin = last_.lossless() ? kMarginToKeep : kMarginToRefine;
    return limits.finest.lossless() && predict(codec::kLosslessQp) <= lossless_room * margin;
  };
  if (!last_.lossless() || !lossless_fits()) {
    last_lossy_ = finest_lossy_within(limits);
    last_ = last_lossy_ <= kLosslessMayCompete && lossless_fits() ? codec::kLosslessQp : last_lossy_;
  }
  return {last_, predict(last_)};
}

// Each trial narrows the range in which the answer lies, so this ends on it whatever the slope.
codec::Qp QuantiserSearch::finest_lossy_within(const QuantiserLimits& limits) {
  int too_fine = std::max(limits.finest, kFinestLossyQp).value - 1;
  int fits = limits.coarsest.value;  // or is the last resort
  codec::Qp qp{std::clamp(last_lossy_.value, too_fine + 1, fits)};
  std::optional<QuantiserChoice> before;
  for (int trials = 1;; ++trials) {
    const DataSize size = std::max(predict(qp), DataSize::bytes(1));
    const double margin = qp < last_lossy_ ? kMarginToRefine : kMarginToKeep;
    const auto excess_at = [&](codec::Qp at) {
      return size / std::max(limits.size_at(at) * margin, DataSize::bytes(1));
    };
    const double excess = excess_at(qp);
    (excess <= 1 ? fits : too_fine) = qp.value;
    if (fits <= too_fine + 1 || (excess <= 1 && excess_at({qp.value - 1}) > kCloseFit)) return {fits};
    if (before) {
      const double slope = std::log(before->size / size) / (qp.value - before->qp.value);
      log_size_per_step_ = std::clamp(slope, kLeastLogSizePerStep, kMostLogSizePerStep);
    }
    before = {qp, size};
    const int along_slope = qp.value + static_cast<int>(std::ceil(std::log(excess) / log_size_per_step_));
    // The limit steps at `fine_below`, so the slope says nothing beyond it.
    const int step = limits.fine_below.value;
    const int aimed = qp.value < step   ? std::min(along_slope, step)
                      : qp.value > step ? std::max(along_slope, step)
                                        : along_slope;
    qp = {std::clamp(trials < kTrialsAlongSlope ? aimed : (too_fine + fits) / 2, too_fine + 1, fits - 1)};
  }
}

void QuantiserSearch::learn(codec::Qp qp, DataSize actual) {
  const std::optional<DataSize> tried = trials_[static_cast<size_t>(qp.value)];
  if (!tried || *tried < kSizeThatTeaches) return;
  double& correction = correction_[qp.lossless() ? 1 : 0];
  correction +=
      (std::clamp(actual / *tried, 1 / kLargestCorrection, kLargestCorrection) - correction) * kLearningRate;
}

}  // namespace airpane::sender
