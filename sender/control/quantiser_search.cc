#include "sender/control/quantiser_search.h"

#include <algorithm>

#include "sender/control/quantiser_scale.h"

namespace airpane::sender {
namespace {

constexpr int kTrialMbs = 160;
constexpr int kMostTrials = 5;
constexpr int kLargestMbBytes = 880;
// Text can be smaller lossless than at any quantiser this fine.
constexpr codec::Qp kLosslessMayCompete{26};
// A finer quantiser must fit with this much to spare, so that noise does not flip between two.
constexpr double kMarginToRefine = 0.98;
constexpr double kMarginToKeep = 1.02;

}  // namespace

void QuantiserSearch::begin(PictureCoder& coder, int dirty_mbs) {
  coder_ = &coder;
  dirty_mbs_ = dirty_mbs;
  trials_.fill(std::nullopt);
}

DataSize QuantiserSearch::trial(codec::Qp qp) {
  std::optional<DataSize>& known = trials_[static_cast<size_t>(qp.value)];
  if (!known) known = on_wire(coder_->estimate(qp, kTrialMbs));
  return *known;
}

DataSize QuantiserSearch::predict(codec::Qp qp) { return trial(qp) * correction_[qp.lossless() ? 1 : 0]; }

QuantiserChoice QuantiserSearch::finest_within(DataSize budget, codec::Qp coarsest) {
  if (const DataSize worst = on_wire(DataSize::bytes(int64_t{dirty_mbs_} * kLargestMbBytes));
      worst <= budget) {
    return {codec::kLosslessQp, worst * 0.25};
  }
  const auto lossless_fits = [&] {
    return predict(codec::kLosslessQp) <= budget * (last_.lossless() ? kMarginToKeep : kMarginToRefine);
  };
  if (!last_.lossless() || !lossless_fits()) {
    last_lossy_ = finest_lossy_within(budget, coarsest);
    last_ = last_lossy_ <= kLosslessMayCompete && lossless_fits() ? codec::kLosslessQp : last_lossy_;
  }
  return {last_, predict(last_)};
}

codec::Qp QuantiserSearch::finest_lossy_within(DataSize budget, codec::Qp coarsest) {
  int too_fine = kFinestLossyQp.value - 1;
  int fits = coarsest.value;  // or is the last resort
  codec::Qp qp = std::min(last_lossy_, coarsest);
  for (int tries = 0; tries < kMostTrials; ++tries) {
    const double margin = qp < last_lossy_ ? kMarginToRefine : kMarginToKeep;
    const double excess = predict(qp) / std::max(budget * margin, DataSize::bytes(1));
    (excess <= 1 ? fits : too_fine) = qp.value;
    // Size falls by at least 3% a step, so a closer fit than that rules out the next finer one.
    if (fits <= too_fine + 1 || (excess <= 1 && excess > 0.94)) break;
    qp = {std::clamp(qp.value + steps_to_shrink(excess), too_fine + 1, fits - 1)};
  }
  return {fits};
}

void QuantiserSearch::learn(codec::Qp qp, DataSize actual) {
  const std::optional<DataSize> tried = trials_[static_cast<size_t>(qp.value)];
  if (!tried || *tried < DataSize::bytes(1000)) return;
  double& correction = correction_[qp.lossless() ? 1 : 0];
  correction += (std::clamp(actual / *tried, 0.5, 2.0) - correction) * 0.5;
}

}  // namespace airpane::sender
