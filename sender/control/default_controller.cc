#include "sender/control/default_controller.h"

#include <algorithm>
#include <utility>

#include "sender/control/quantiser_scale.h"

#include "sender/control/format_governor.h"

namespace airpane::sender {
namespace {

// A step of coding ends at whichever of these comes first, so that packets leave early and often.
constexpr Duration kStepOnLink = 1ms;
constexpr int kMostMbsPerStep = 600;
// A frame may start behind this share of a period of earlier data. Beyond that, frames are skipped.
constexpr double kBacklogShare = 0.35;
// In mid-picture, the quantiser rises no further than this, as the seam would show more than the delay.
constexpr codec::Qp kRescueQp{48};
// A shorter wait for the backlog to drain would only wake us again and again.
constexpr Duration kShortestWait = 500us;
// Refinement waits for an idle link. A backlog below this is within the error of its estimate.
constexpr Duration kNegligibleBacklog = 1ms;
// Every nth frame is asked for this share of a period late, so as not to take the one before it.
constexpr double kFrameSlack = 0.03;
// The rest of a picture may overrun its room by the prediction's error, as a seam would show more.
constexpr double kToleratedOverrun = 1.1;
// However late it is, the rest of a picture gets an eighth of a period, so one hiccup does not ruin it.
constexpr int kLeastRoomDivisor = 8;
// Of a period: what one thread may take for a film picture's rows, and for the planning before them.
constexpr double kSerialCodingShare = 0.68, kHeadStartShare = 0.14;
// A torn picture is worse than a late one, up to about this many periods beyond twice its allowance.
constexpr int kPeriodsBeforeTearing = 3;

}  // namespace

DefaultController::DefaultController(const ControlOptions& options)
    : fixed_qp_(options.fixed_qp), planner_(options) {}

Instant DefaultController::frame_due(const Situation& situation) const {
  const Duration excess = situation.link.backlog_time() - scaled(start_.period, kBacklogShare);
  const Instant drained = excess > 0s ? situation.now + std::max(excess, kShortestWait) : situation.now;
  return std::max({drained, next_frame_, decoder_free_});
}

Instant DefaultController::repeat_due(const Situation& situation, const PictureCoder& coder) const {
  if (coder.dirty_mbs() > 0) return frame_due(situation);
  if (fixed_qp_) return kNever;
  const Duration backlog = situation.link.backlog_time();
  const Instant still =
      coder.is_film() ? film_rests_at(situation, coder) : Refiner::due(situation, coder, start_.period);
  return std::max({still, situation.link.rested_at, decoder_free_,
                   backlog > kNegligibleBacklog ? situation.now + backlog : situation.now});
}

void DefaultController::begin_picture(const Situation& situation, const PictureStart& start,
                                      PictureCoder& coder) {
  const Duration span = start_.period * plan_.periods;
  const bool link_overran =
      backlog_at_end_ / situation.link.capacity > situation.link.latency_budget + span / 2;
  const bool waited = start.fresh && situation.now - began_ > span + start_.period;
  restoring_ = false;
  if (link_overran && waited && !fixed_qp_) start_restoring();

  start_ = start;
  began_ = situation.now;
  dirty_at_start_ = dirty_left_ = coder.dirty_mbs();
  refining_ = !start.fresh && dirty_left_ == 0 && !fixed_qp_;
  if (refining_) {
    refiner_.begin_picture(situation, start.period);
    return;
  }
  plan_ =
      fixed_qp_ ? FramePlan{.qp = *fixed_qp_, .span = start.period} : planner_.plan(situation, start, coder);
  qp_ = plan_.qp;
  deadline_ = situation.now + plan_.span + situation.link.latency_budget;
  next_frame_ =
      plan_.periods > 1 ? start.captured + scaled(start.period, plan_.periods + kFrameSlack) : Instant{};
  rows_left_ = coder.grid().rows;
  row_ %= rows_left_;
}

Instant DefaultController::coding_due(const Situation& situation) const {
  return refining_ && situation.frame_waiting ? situation.now : when_link_wants_more(situation);
}

bool DefaultController::code_some(const Situation& situation, PictureCoder& coder) {
  if (refining_) return coder.is_film() || refiner_.code_some(situation, coder);
  if (!fixed_qp_ && dirty_left_ > 0 && dirty_left_ < dirty_at_start_ && !keeps_up(situation)) {
    start_restoring();
    return true;
  }
  code_rows(situation, coder);
  if (rows_left_ > 0) return false;
  row_ = 0;
  if (!fixed_qp_ && qp_ == plan_.qp) planner_.learn(plan_, on_wire(coder.tally().work.size));
  return true;
}

// Raises the quantiser if the link has slowed since the plan. False if the rest is better skipped.
bool DefaultController::keeps_up(const Situation& situation) {
  const LinkState& link = situation.link;
  const DataSize rest = plan_.size * (size_ratio(plan_.qp, qp_) * dirty_left_ / dirty_at_start_);
  // Time that went on a slow processor is not the link's fault, and no quantiser wins it back.
  // So the rest always has half of its share of the span; and all of it, if the link is waiting for us.
  const Duration share = std::max(start_.period, plan_.span / plan_.periods) * dirty_left_ / dirty_at_start_;
  const Duration least = link.backlog_time() < kNegligibleBacklog ? share : share / 2;
  const Duration left = std::max(deadline_ - situation.now, least) - link.backlog_time();
  const DataSize room = link.capacity * std::max(left, start_.period / kLeastRoomDivisor);
  if (rest > room * kToleratedOverrun && qp_ < kRescueQp) {
    qp_ = std::min(coarser(qp_, steps_to_shrink(rest / room)), kRescueQp);
    return true;
  }
  const Duration overdue = situation.now - deadline_ + link.backlog_time() + rest / link.capacity;
  return rest <= room * kToleratedOverrun ||
         overdue < kPeriodsBeforeTearing * start_.period + (deadline_ - began_);
}

// Threads share a film in large steps, which delay its packets. So they join in only when one is too slow
// for the link, or for the period.
bool DefaultController::is_behind(const Situation& situation) const {
  const Duration allowed = std::min(scaled(start_.period, kSerialCodingShare),
                                    fixed_qp_ ? Duration{} : plan_.size / situation.link.capacity);
  return situation.now - began_ > allowed * (dirty_at_start_ - dirty_left_) / std::max(dirty_at_start_, 1) +
                                      scaled(start_.period, kHeadStartShare);
}

void DefaultController::code_rows(const Situation& situation, PictureCoder& coder) {
  const PictureTally& tally = coder.tally();
  const double bits_per_mb =
      tally.work.mbs > 0
          ? static_cast<double>(tally.work.size.in_bits()) / static_cast<double>(tally.work.mbs)
          : static_cast<double>(plan_.size.in_bits()) / std::max(dirty_at_start_, 1);
  const double link_mbs =
      static_cast<double>((situation.link.capacity * kStepOnLink).in_bits()) / std::max(bits_per_mb, 1.0);
  int room = static_cast<int>(std::clamp(link_mbs, 1.0, 1.0 * kMostMbsPerStep * coder.threads()));
  if (const int rows = coder.parallel_rows(row_); rows > 1 && is_behind(situation)) {
    room = rows * coder.grid().columns;
  }
  orders_.clear();
  for (; room > 0 && rows_left_ > 0; --rows_left_, row_ = (row_ + 1) % coder.grid().rows) {
    const codec::MbRange row = coder.grid().row(row_);
    const int dirty = coder.dirty_mbs(row);
    if (dirty > 0) orders_.push_back({.mbs = row, .qp = qp_});
    room -= dirty;
    dirty_left_ = std::max(dirty_left_ - dirty, 0);  // losses may have added some meanwhile
  }
  coder.code(orders_);
}

void DefaultController::start_restoring() {
  if (!std::exchange(restoring_, true)) ++restorations_;
}

void DefaultController::end_picture(const Situation& situation, const PictureTally& tally) {
  backlog_at_end_ = situation.link.backlog;
  // The next picture may set out while the decoder ends this one, but must not pile up behind it.
  const Duration decoding = situation.link.decoder.time_for(tally.work);
  decoder_free_ = began_ + decoding;
}

}  // namespace airpane::sender
