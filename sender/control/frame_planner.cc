#include "sender/control/frame_planner.h"

#include <algorithm>
#include <cmath>

#include "sender/control/quantiser_scale.h"

namespace airpane::sender {
namespace {

// A frame should be through by this share of its period, counted from capture. The rest drains queues.
constexpr double kLinkShare = 0.92;
constexpr double kLeastLinkShare = 0.68;

// Encoder and decoder may each take this share of a period before quality gives way to them.
constexpr double kProcessorShare = 0.25;
// A slow processor never pushes the quantiser much past this (41 to 44 dB): coarser saves it little.
constexpr codec::Qp kTransparentQp{20};
constexpr double kUsualBytesPerMb = 72;
// Past this (about 27 dB) the picture is barely usable, so the frame rate gives way instead.
constexpr codec::Qp kMaxUsefulQp{45};
constexpr Duration kLongestFrame = 200ms;
constexpr int kFramesBeforeSpeedingUp = 2;

// The denser a picture, the more of its coefficients carry a full step's error, so the finer it must be.
codec::Qp transparent_qp(double bytes_per_mb) {
  const double steps = 2 * std::log2(kUsualBytesPerMb / std::max(bytes_per_mb, 1.0));
  return {kTransparentQp.value + static_cast<int>(std::lround(std::clamp(steps, -2.0, 1.0)))};
}

}  // namespace

FramePlan FramePlanner::plan(const Situation& situation, const PictureStart& start, PictureCoder& coder) {
  const LinkState& link = situation.link;
  const int dirty = coder.dirty_mbs();
  search_.begin(coder, dirty);
  const Duration spent = situation.now - start.captured + link.backlog_time();
  const auto link_budget = [&](int periods) {
    const Duration span = start.period * periods;
    // On a link that stalls, a frame that is held up needs room to catch up in.
    const double steadiness = 1 - std::clamp(to_seconds(link.stall_wait) / to_seconds(span), 0.0, 0.5);
    return link.capacity * std::max(scaled(span, kLinkShare) - spent, scaled(span, kLeastLinkShare)) *
           steadiness;
  };
  const auto choose = [&](int periods, codec::Qp coarsest) {
    DataSize budget = link_budget(periods);
    if (const DataSize quick = processor_budget(situation, start.period, dirty); quick < budget) {
      // Where that does not fit either, the link alone decides.
      const QuantiserChoice choice = search_.finest_within(quick, transparent_qp(bytes_per_mb_));
      if (choice.size <= budget) return choice;
    }
    return search_.finest_within(budget, coarsest);
  };

  QuantiserChoice choice = choose(link_periods_, kMaxUsefulQp);
  int needed = 1;
  if (choice.qp == kMaxUsefulQp || (link_periods_ > 1 && choice.size > link_budget(1))) {
    const int most = std::max<int>(1, static_cast<int>(kLongestFrame / start.period));
    const DataSize least = search_.predict(kMaxUsefulQp);
    while (needed < most && least > link_budget(needed) * (needed < link_periods_ ? 0.9 : 1.05)) ++needed;
  }
  easier_frames_ = needed < link_periods_ ? easier_frames_ + 1 : 0;
  const bool much_easier = needed * 2 <= link_periods_ && choice.qp < kMaxUsefulQp;
  if (needed > link_periods_ || easier_frames_ > kFramesBeforeSpeedingUp || much_easier ||
      choice.size > link_budget(link_periods_) * 1.05) {
    link_periods_ = needed;
    choice = choose(link_periods_, codec::kCoarsestQp);
  }
  if (!choice.qp.lossless()) {
    bytes_per_mb_ =
        static_cast<double>(choice.size.in_bytes()) * size_ratio(choice.qp, kTransparentQp) / dirty;
  }
  return {choice.qp, choice.size, link_periods_};
}

DataSize FramePlanner::processor_budget(const Situation& situation, Duration period, int mbs) const {
  const Duration share = scaled(period, kProcessorShare);
  return on_wire(std::min(situation.encoder.size_within(mbs, std::min(share, encode_budget_.value_or(share))),
                          situation.link.decoder.size_within(mbs, share)));
}

}  // namespace airpane::sender
