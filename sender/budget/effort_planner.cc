#include "sender/budget/effort_planner.h"

#include <cmath>

#include "common/codec/motion/search_effort.h"

namespace airpane::sender {
namespace {

constexpr int kFullRange = codec::SearchEffort{}.range;
// In the order of probing, which keeps a drift in the content from passing for an effect of the range.
constexpr int kRanges[] = {kFullRange, kFullRange / 8, kFullRange / 4, kFullRange / 2};
// The newest frame's weight: the model follows within a few frames, and one odd frame does not upset it.
constexpr double kNewsWeight = 0.3;
// A deviation this many times off the prediction, and a level besides, is a new scene.
constexpr double kSceneChange = 2;
// Without this, one bad timing could rule the search out for ever.
constexpr int kPicturesPerFit = 240;
// The size of a picture with no search goes as this power of the step.
constexpr double kPlainSizeExponent = -0.87;

Duration time_for(double microseconds, int64_t mbs) {
  return from_ms(microseconds * static_cast<double>(mbs) / 1e3);
}

}  // namespace

int EffortPlanner::choose_range(Duration allowance, int64_t mbs) {
  if (!model_) return probe_range(allowance, mbs);
  if (group_left_ == 0) {
    group_ = plan_group(*model_, allowance, mbs);
    group_left_ = kGroupFrames;
  }
  --group_left_;
  // A group that has overspent ends without a search.
  if (balance_ < -allowance) group_ = {};
  return group_.range;
}

bool EffortPlanner::affords(double microseconds, int frames, Duration allowance, int64_t mbs) const {
  return balance_ + frames * (allowance - time_for(microseconds, mbs)) >= 0s;
}

int EffortPlanner::probe_range(Duration allowance, int64_t mbs) const {
  if (!plain_) return 0;
  if (probes_.empty()) {
    const double assumed = plain_->outcome.microseconds * kAssumedSearchSlowdown;
    return affords(assumed, std::size(kRanges), allowance, mbs) ? kFullRange : 0;
  }
  if (balance_ < -allowance) return 0;
  // Where the full range fits, a shorter one would only cost quality.
  const bool full_fits = time_for(probes_.front().outcome.microseconds, mbs) <= allowance;
  return full_fits ? kFullRange : kRanges[probes_.size()];
}

// No search comes first, and the full range second.
std::vector<EffortPlanner::Option> EffortPlanner::options(const CodingModel& model) const {
  const auto [setting, outcome] = plain_.value_or(Observation{});
  std::vector<Option> all{
      {0, outcome.microseconds, outcome.bits * std::pow(step_ / setting.step, kPlainSizeExponent)}};
  for (const int range : kRanges) {
    const Outcome predicted = model.predict(within_probes({static_cast<double>(range), step_}));
    all.push_back({range, predicted.microseconds, predicted.bits});
  }
  return all;
}

// Finds the mix of two options that takes the fewest bits within the allowance. The group gets the dearer
// one if the balance can pay for that, so the balance sets how often each comes up.
EffortPlanner::Option EffortPlanner::plan_group(const CodingModel& model, Duration allowance,
                                                int64_t mbs) const {
  const std::vector<Option> all = options(model);
  const double mean = to_ms(allowance) * 1e3 / static_cast<double>(std::max<int64_t>(mbs, 1));
  if (all[1].microseconds <= mean && balance_ >= 0s) return all[1];
  Option best = all[0];
  double fewest = HUGE_VAL;
  for (const Option& cheap : all) {
    if (cheap.microseconds > mean) continue;
    for (const Option& dear : all) {
      const double share = dear.microseconds > mean
                               ? (mean - cheap.microseconds) / (dear.microseconds - cheap.microseconds)
                               : 1;
      const double bits = std::lerp(cheap.bits, dear.bits, share);
      if (bits >= fewest) continue;
      fewest = bits;
      best = affords(dear.microseconds, kGroupFrames, allowance, mbs) ? dear : cheap;
    }
  }
  return best;
}

void EffortPlanner::spend(Duration time, Duration allowance, bool fresh) {
  const Duration most = kGroupFrames * allowance;
  balance_ = std::clamp(balance_ + (fresh ? allowance : 0s) - time, -most, most);
}

void EffortPlanner::learn(const Observation& seen) {
  step_ = seen.setting.step;
  if (model_ && ++age_ >= kPicturesPerFit) start_afresh();
  if (seen.setting.range > 0) return learn_search(seen);
  const double before = plain_.value_or(seen).outcome.microseconds;
  plain_ = seen;
  plain_->outcome.microseconds = std::lerp(before, seen.outcome.microseconds, kNewsWeight);
}

void EffortPlanner::learn_search(const Observation& seen) {
  if (!model_) {
    probes_.push_back(seen);
    if (probes_.size() < std::size(kRanges)) return;
    model_.emplace(probes_);
    ++fits_;
    return;
  }
  const Setting setting = within_probes(seen.setting);
  const double predicted = model_->predict(setting).deviation;
  const auto [lower, higher] = std::minmax(predicted, seen.outcome.deviation);
  if (higher > lower * kSceneChange + 1) return start_afresh();
  model_->correct({setting, seen.outcome}, kNewsWeight);
}

// A fit to so few pictures says nothing beyond them. There, the corrections do the work.
Setting EffortPlanner::within_probes(Setting setting) const {
  for (const auto part : {&Setting::range, &Setting::step}) {
    const auto [lowest, highest] =
        std::ranges::minmax(probes_, {}, [part](const Observation& probe) { return probe.setting.*part; });
    setting.*part = std::clamp(setting.*part, lowest.setting.*part, highest.setting.*part);
  }
  return setting;
}

void EffortPlanner::start_afresh() {
  model_.reset();
  probes_.clear();
  age_ = group_left_ = 0;
}

}  // namespace airpane::sender
