#include "tools/lab/fit/later_frames.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "tools/lab/fit/coding_pass.h"

namespace airpane::lab {
namespace {

// What the planner chooses among, with the full search last.
constexpr int kFullSearch = codec::SearchEffort{}.range;
constexpr std::array kPlannerRanges{0, kFullSearch / 8, kFullSearch / 4, kFullSearch / 2, kFullSearch};
// The thesis's least and greatest.
constexpr std::array kBudgetShares{0.6, 0.8};

// With a price on time, each frame takes its own cheapest range.
FrameCost total_at_price(const RangeCosts& frames, double bits_per_ms) {
  FrameCost total;
  for (const std::vector<FrameCost>& ranges : frames) {
    const FrameCost best =
        std::ranges::min(ranges, {}, [&](FrameCost cost) { return cost.bits + bits_per_ms * cost.ms; });
    total = {total.ms + best.ms, total.bits + best.bits};
  }
  return total;
}

FrameCost cost_of(CodingPass& pass, ImageView frame) {
  const double ms = to_ms(pass.code(frame));
  return {ms, static_cast<double>(pass.size().in_bits())};
}

void add_frame(FrameCost& total, CodingPass& pass, ImageView frame) {
  const FrameCost cost = cost_of(pass, frame);
  total = {total.ms + cost.ms, total.bits + cost.bits};
}

// What the grid gains in PSNR when its bits grow by a factor of e, at its longest range.
double db_per_log_bits(const Grid& grid) {
  const GridPoint& coarse = grid.points.back();
  const GridPoint& fine = *std::ranges::find(grid.points, coarse.range, &GridPoint::range);
  return (psnr_db(fine.outcome.squared_error) - psnr_db(coarse.outcome.squared_error)) /
         std::log(fine.outcome.bits / coarse.outcome.bits);
}

double percent_over(double value, double limit) { return 100 * (value / limit - 1); }

}  // namespace

double fewest_bits_within(const RangeCosts& frames, double ms) {
  // Prices, as logarithms, from far below a bit for a second to far above a frame for a nanosecond.
  double low = -20;
  double high = 40;
  for (int halving = 0; halving < 50; ++halving) {
    const double middle = (low + high) / 2;
    (total_at_price(frames, std::exp(middle)).ms > ms ? low : high) = middle;
  }
  const FrameCost slow = total_at_price(frames, std::exp(low));
  const FrameCost quick = total_at_price(frames, std::exp(high));
  return slow.ms > quick.ms ? std::lerp(quick.bits, slow.bits, (ms - quick.ms) / (slow.ms - quick.ms))
                            : quick.bits;
}

// All coders take each frame in turn, so that a slow spell of the machine falls on them alike.
LaterFrames code_later_frames(std::span<const Image> fitted, sender::Clip& clip, int most,
                              const GridPoint& answer) {
  const Size size = fitted.front().size();
  const codec::Qp qp{answer.qp};
  std::deque<CodingPass> passes;
  for (const int range : kPlannerRanges) passes.emplace_back(size, range, qp);
  for (size_t i = 0; i < kBudgetShares.size(); ++i) passes.emplace_back(size, kFullSearch, qp);
  passes.emplace_back(size, answer.range, qp);
  Duration full_time = Duration::max();  // the least of several timings, as noise only adds
  for (const Image& frame : fitted) {
    for (size_t i = 0; i < passes.size(); ++i) {
      const Duration time = passes[i].code(frame.view());
      if (&frame == &fitted.back() && i + 1 >= kPlannerRanges.size() && i + 1 < passes.size())
        full_time = std::min(full_time, time);
    }
  }
  LaterFrames later;
  for (const double share : kBudgetShares) {
    passes[kPlannerRanges.size() + later.planned.size()].keep_within(scaled(full_time, share));
    later.planned.push_back({share, scaled(full_time, share)});
  }
  while (std::ssize(later.by_range) < most) {
    const std::optional<sender::ClipFrame> frame = clip.next();
    if (!frame || frame->pixels.size != size) break;
    // Or the first coder alone would pay for bringing it into the cache.
    const Image pixels(frame->pixels);
    auto pass = passes.begin();
    for (FrameCost& cost : later.by_range.emplace_back(kPlannerRanges.size()))
      cost = cost_of(*pass++, pixels.view());
    for (LaterFrames::Planned& planned : later.planned) add_frame(planned.cost, *pass++, pixels.view());
    add_frame(later.held, *pass, pixels.view());
  }
  return later;
}

std::string later_frames_text(const LaterFrames& later, const Grid& grid, const CodingLimits& limits) {
  if (later.by_range.empty()) return "There are no later frames to try the answer on.\n";
  const auto frames = static_cast<double>(later.by_range.size());
  const double mbps = later.held.bits / frames / to_seconds(grid.period) / 1e6;
  const double ms = later.held.ms / frames / sender::clock_speed_at(limits.power);
  std::string text = fmt::format(
      "SQP's answer, held for the next {} frames:\n"
      "  {:.2f} Mbit/s ({:+.0f}% against the limit), {:.2f} ms a frame ({:+.0f}%)\n"
      "The live planner at that quantiser, against the best offline sharing of the time that it took:\n",
      frames, mbps, percent_over(mbps, limits.rate.in_mbps()), ms, percent_over(ms, to_ms(limits.time)));
  for (const LaterFrames::Planned& planned : later.planned) {
    // Still frames take no bits, either way.
    const double ratio = (planned.cost.bits + 1) / (fewest_bits_within(later.by_range, planned.cost.ms) + 1);
    text += fmt::format(
        "  within {:.2f} ms ({:.0f}% of a full search): time {:+.0f}%, bits {:+.1f}%, a gap of about {:.2f} "
        "dB\n",
        to_ms(planned.budget), 100 * planned.share,
        percent_over(planned.cost.ms / frames, to_ms(planned.budget)), percent_over(ratio, 1),
        db_per_log_bits(grid) * std::log(ratio));
  }
  return text;
}

}  // namespace airpane::lab
