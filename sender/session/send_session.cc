#include "sender/session/send_session.h"

#include <algorithm>
#include <utility>

#include "sender/control/every_frame_controller.h"

namespace airpane::sender {
namespace {

// A frame is planned as if its period lay within these, so that a slide still shows within 0.1 s.
constexpr Duration kShortestPeriod = 1ms;
constexpr Duration kLongestPeriod = 100ms;
// A receiver that hears nothing for 30 s shows its waiting screen, until another picture comes.
constexpr Duration kLongAbsence = 25s;

// The paper's controller works on units of two MBs, and the budgets' model knows only the screen format.
FormatGovernor::Options format_options(const StreamOptions& options, wire::Features features) {
  const ControlOptions& control = options.control;
  const std::optional<codec::Qp> fixed_qp =
      options.policy.minds_delay ? control.fixed_qp : control.fixed_qp.value_or(codec::kLosslessQp);
  const bool whole_rows = control.algorithm == RateControl::kDefault || fixed_qp;
  const bool budgeted = control.encode_budget || control.power_budget;
  return {features.has(wire::Feature::kFilm) && whole_rows && !budgeted, options.mode, fixed_qp};
}

// Repair packets buy delay with capacity, which is no gain if delay does not matter. The paper has only ARQ.
LinkOptions link_options(const StreamOptions& options) {
  LinkOptions link = options.link;
  link.repair = options.policy.minds_delay && options.control.algorithm != RateControl::kPaper;
  return link;
}

}  // namespace

SendSession::SendSession(wire::Channel channel, const StreamOptions& options, FrameFeed& feed,
                         ReportLog& reports, Instant now)
    : options_(options),
      feed_(feed),
      reports_(reports),
      format_(format_options(options, channel.features())),
      link_(std::move(channel), link_options(options), options.policy.reliability, now),
      controller_(options.policy.minds_delay ? make_rate_controller(options.control)
                                             : std::make_unique<EveryFrameController>(options.control)),
      search_(options.budgets(), options.policy.minds_delay && options.mode == CodingMode::kAuto),
      throttle_(options.budgets(), /*unpaced=*/!options.policy.drops_frames) {}

Situation SendSession::situation(Instant now, const LinkState& link) const {
  return {now, link, encoder_speed_, frame_waiting(), feed_.source_finished()};
}

Instant SendSession::frame_due(const Situation& situation) const {
  return std::max(throttle_.due(), controller_->frame_due(situation));
}

Instant SendSession::repeat_due(const Situation& situation) const {
  if (!coder_) return kNever;
  return picture_owed_ ? controller_->frame_due(situation) : controller_->repeat_due(situation, *coder_);
}

Instant SendSession::work_due(Instant now) const {
  if (link_.has_events() || step_ == Step::kPrepare || step_ == Step::kFinish) return now;
  if (step_ == Step::kCapture) return feed_.frame_requested() ? kNever : now;
  const LinkState link = link_.state(now);
  if (step_ == Step::kCode) return link_.abandoning() ? now : controller_->coding_due(situation(now, link));
  if (!link_.open() || feed_.capturing()) return kNever;
  return frame_waiting() ? frame_due(situation(now, link))
                         : std::max(throttle_.due(), repeat_due(situation(now, link)));
}

bool SendSession::awaits_frame(Instant now) const {
  if (!idle() || reader_.has_new() || !link_.open() || !options_.policy.drops_frames) return false;
  const LinkState link = link_.state(now);
  return frame_due(situation(now, link)) <= now;
}

bool SendSession::settled(Instant now) const {
  if (!idle() || frame_waiting() || link_.has_events() || !link_.open() || !link_.all_decoded()) return false;
  const LinkState link = link_.state(now);
  return repeat_due(situation(now, link)) == kNever;
}

std::optional<wire::Work> SendSession::work(Instant now) {
  while (const std::optional<LinkEvent> event = link_.poll_event()) handle_event(*event);
  review_absence();
  if (step_ == Step::kCapture && !feed_.frame_requested()) {
    step_ = Step::kIdle;
    // A capture may find that nothing has changed.
    if (reader_.has_new()) take_frame(now);
  }
  if (work_due(now) > now) return std::nullopt;

  work_began_ = now;
  timed_step_ = step_;
  const LinkState link = link_.state(now);
  const wire::Work before = coder_ ? coder_->tally().work : wire::Work{};
  if (step_ == Step::kIdle) {
    choose_picture(now);
  } else if (step_ == Step::kPrepare) {
    prepare_picture(situation(now, link));
  } else if (step_ == Step::kCode) {
    if (link_.abandoning() || controller_->code_some(situation(now, link), *coder_)) step_ = Step::kFlush;
    const wire::Work& after = coder_->tally().work;
    const int64_t mbs = after.mbs - before.mbs;
    return wire::Work{mbs, after.size - before.size, frames_->searches() ? mbs : 0};
  }
  return wire::Work{};
}

void SendSession::review_absence() {
  const Instant before = std::exchange(last_feedback_sent_, link_.last_feedback_sent());
  picture_owed_ = picture_owed_ || last_feedback_sent_ > before + kLongAbsence;
}

void SendSession::handle_event(const LinkEvent& event) {
  switch (event.kind) {
    case LinkEvent::Kind::kGivenUp:
      handle_loss(packetiser_.contents(event.tag));
      [[fallthrough]];
    case LinkEvent::Kind::kAcknowledged:
      packetiser_.settle(event.tag);
      break;
    case LinkEvent::Kind::kPhaseChanged:
      if (link_.phase() != LinkPhase::kOutage || std::exchange(outage_seen_, true)) break;
      ++outages_;
      picture_owed_ = picture_owed_ || link_.abandoning();
      break;
  }
}

void SendSession::handle_loss(const PayloadContents& lost) {
  picture_owed_ = true;
  if (lost.epoch != header_.epoch) return;
  for (const codec::MbRange mbs : lost.slices()) {
    frames_->mark_lost(lost.picture, mbs);
    link_.report_abandoned({mbs.first, mbs.count});
  }
}

// The capture happens in this step, which is why it is not counted as coding.
void SendSession::choose_picture(Instant now) {
  if (!feed_.source_ready()) return take_frame(now);
  feed_.request_frame();
  step_ = Step::kCapture;
}

void SendSession::take_frame(Instant now) {
  fresh_frame_ = reader_.begin_picture();
  // A frame that was sent before is news only to a new receiver, so it is dated now.
  const bool seen = fresh_frame_ == nullptr || reports_.has(fresh_frame_->index);
  header_.refinement = seen;
  header_.captured = seen ? now : fresh_frame_->captured;
  step_ = Step::kPrepare;
}

void SendSession::set_source(const Frame& frame) {
  if (!frames_ || frame.pixels.size != frames_->format().size) {
    frames_.emplace(frame.pixels.size, options_.mode, options_.threads, options_.most_threads);
    coder_.emplace(*frames_, packetiser_);
    ++header_.epoch;
  }
  header_.frame = frame.index;
  period_ = std::clamp(frame.period, kShortestPeriod, kLongestPeriod);
  frames_->set_source(frame.pixels, frame.damage, frame.captured, frame.mb_hashes);
}

void SendSession::prepare_picture(const Situation& situation) {
  if (fresh_frame_ != nullptr) set_source(*fresh_frame_);
  picture_began_ = situation.now;
  const PictureStart start{header_.captured, period_, fresh_frame_ != nullptr};
  format_.choose_format(situation, start, *coder_);
  search_.choose_effort(*coder_, period_, situation.link.capacity);
  const PictureNumber number = frames_->open_picture();
  if (const PayloadContents* oldest = packetiser_.oldest_unsettled(); oldest == nullptr) {
    frames_->settle_before(number);
  } else if (oldest->epoch == header_.epoch) {
    frames_->settle_before(oldest->picture);
  }
  const codec::StreamFormat format = frames_->format();
  header_.format = {format.size, format.motion, format.film};
  header_.idr = frames_->opens_idr_picture();
  header_.every_frame = !options_.policy.drops_frames;
  header_.intra_only = frames_->try_intra_only();
  header_.coding_delay = situation.now - header_.captured;
  header_.coding_time = {};
  packetiser_.begin_picture(header_, number);
  controller_->begin_picture(situation, start, *coder_);
  picture_owed_ = false;
  step_ = Step::kCode;
}

void SendSession::finish_work(Instant now) {
  if (timed_step_ == Step::kIdle) return;
  header_.coding_time += now - work_began_;
  packetiser_.set_coding_time(header_.coding_time);
  if (timed_step_ == Step::kPrepare) preparing_time_ = header_.coding_time;
  if (step_ == Step::kFinish) finish_picture(now);
  if (step_ != Step::kFlush) return;
  // The last packet leaves before the coder takes stock, which can mean copying the whole picture.
  frames_->flush(packetiser_);
  packetiser_.end_picture(header_.coding_time);
  step_ = Step::kFinish;
}

void SendSession::finish_picture(Instant now) {
  const PictureTally tally = coder_->finish_picture();
  const int skipped = coder_->dirty_mbs();
  reader_.end_picture();
  format_.learn(*coder_, tally, header_.coding_time);
  search_.learn(*coder_, tally, header_.coding_time, fresh_frame_ != nullptr);
  throttle_.spend(picture_began_, header_.coding_time, period_, fresh_frame_ != nullptr);
  if (tally.work.mbs > 0) encoder_speed_.add(tally.work, header_.coding_time - preparing_time_);
  const LinkState link = link_.state(now);
  controller_->end_picture(situation(now, link), tally);
  step_ = Step::kIdle;

  const LinkTotals earlier = std::exchange(reported_, link_.totals());
  reports_.add({.frame = header_.frame,
                .captured = header_.captured,
                .refinement = header_.refinement,
                .restoring = controller_->restoring() || outage_seen_,
                .tally = tally,
                .encode_time = header_.coding_time,
                .skipped_mbs = skipped,
                .capacity = link.capacity,
                .round_trip = link.round_trip,
                .jitter = link.jitter,
                .backlog = link.backlog_time(),
                .loss = link.loss,
                .latency_budget = link.latency_budget,
                .budget = period_ + link.latency_budget + link.round_trip / 2,
                .retransmissions = reported_.retransmissions - earlier.retransmissions,
                .abandoned = reported_.abandoned - earlier.abandoned,
                .repair_packets = reported_.repair_packets - earlier.repair_packets});
  outage_seen_ = outage_seen_ && link_.phase() == LinkPhase::kOutage;
}

}  // namespace airpane::sender
