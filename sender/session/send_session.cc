#include "sender/session/send_session.h"

#include <algorithm>
#include <utility>

namespace airpane::sender {

SendSession::SendSession(wire::Channel channel, const StreamOptions& options, FrameFeed& feed,
                         ReportLog& reports, Instant now)
    : options_(options),
      feed_(feed),
      reports_(reports),
      link_(std::move(channel), options.link, now),
      controller_(make_rate_controller(options.control)),
      search_(options.budgets(), options.mode == CodingMode::kAuto && !options.link.every_frame),
      throttle_(options.budgets(), options.link.every_frame) {
  feed_.offer_again();
}

Situation SendSession::situation(Instant now, const LinkState& link) const {
  return {now, link, encoder_speed_, feed_.ready(), feed_.source_finished()};
}

Instant SendSession::repeat_due(const Situation& situation) const {
  if (!coder_) return kNever;
  return picture_owed_ ? controller_->frame_due(situation) : controller_->repeat_due(situation, *coder_);
}

Instant SendSession::work_due(Instant now) const {
  if (link_.window().abandoned() != seen_abandoned_ || step_ == Step::kPrepare) return now;
  const LinkState link = link_.state(now);
  if (step_ == Step::kCode) {
    const bool obsolete = link_.in_outage() && !options_.link.every_frame;
    return obsolete ? now : controller_->coding_due(situation(now, link));
  }
  if (!link_.open()) return kNever;
  return std::max(throttle_.due(), feed_.ready() ? controller_->frame_due(situation(now, link))
                                                 : repeat_due(situation(now, link)));
}

bool SendSession::settled(Instant now) const {
  if (!idle() || feed_.ready() || !link_.open() || !link_.all_decoded()) return false;
  const LinkState link = link_.state(now);
  return link_.window().abandoned() == seen_abandoned_ && repeat_due(situation(now, link)) == kNever;
}

std::optional<wire::Work> SendSession::work(Instant now) {
  if (link_.measured()) feed_.start();
  if (link_.in_outage() && !std::exchange(outage_seen_, true)) {
    ++outages_;
    picture_owed_ = picture_owed_ || !options_.link.every_frame;
  }
  take_losses();
  if (work_due(now) > now) return std::nullopt;

  work_began_ = now;
  timed_step_ = step_;
  const LinkState link = link_.state(now);
  const wire::Work before = coder_ ? coder_->tally().work : wire::Work{};
  if (step_ == Step::kIdle) {
    choose_picture(now);
  } else if (step_ == Step::kPrepare) {
    prepare_picture(situation(now, link));
  } else {
    const bool obsolete = link_.in_outage() && !options_.link.every_frame;
    if (obsolete || controller_->code_some(situation(now, link), *coder_)) step_ = Step::kFinish;
    const wire::Work& after = coder_->tally().work;
    return wire::Work{after.mbs - before.mbs, after.size - before.size};
  }
  return wire::Work{};
}

void SendSession::take_losses() {
  SendWindow& window = link_.window();
  if (std::exchange(seen_abandoned_, window.abandoned()) != window.abandoned()) picture_owed_ = true;
  for (const LostSlice& lost : window.lost_slices()) {
    if (lost.epoch != header_.epoch) continue;
    coder_->frames().mark_lost(lost.picture, lost.mbs);
    link_.report_abandoned(lost.mbs);
  }
  window.lost_slices().clear();
}

// Taking a frame may be what captures it, so it is a step of its own, and not counted as coding.
void SendSession::choose_picture(Instant now) {
  const bool frame_waits = feed_.ready();
  fresh_frame_ = feed_.take();
  if (frame_waits && fresh_frame_ == nullptr) return;
  // A frame that was sent before is news only to a new receiver, so it is dated now.
  const bool seen = fresh_frame_ == nullptr || reports_.has(fresh_frame_->index);
  header_.refinement = seen;
  header_.captured = seen ? now : fresh_frame_->captured;
  step_ = Step::kPrepare;
}

void SendSession::prepare_picture(const Situation& situation) {
  if (fresh_frame_ != nullptr) {
    const Size size = fresh_frame_->pixels.size;
    if (!coder_ || size != header_.format.size) {
      coder_.emplace(size, options_.mode, options_.threads, link_.packetiser());
      header_.format = coder_->frames().format();
      ++header_.epoch;
    }
    header_.frame = fresh_frame_->index;
    period_ = std::clamp<Duration>(fresh_frame_->period, 1ms, 100ms);
    coder_->frames().set_source(fresh_frame_->pixels, fresh_frame_->damage, fresh_frame_->captured);
  }
  picture_began_ = situation.now;
  search_.choose_effort(*coder_, period_);
  const PictureNumber number = coder_->frames().open_picture();
  const SendWindow& window = link_.window();
  if (window.floor() == window.end()) {
    coder_->frames().settle_before(number);
  } else if (const MediaEntry& oldest = window.entry(window.floor()); oldest.header.epoch == header_.epoch) {
    coder_->frames().settle_before(oldest.picture);
  }
  header_.idr = number == 0;
  header_.every_frame = options_.link.every_frame;
  header_.intra_only = coder_->frames().try_intra_only();
  header_.coding_delay = situation.now - header_.captured;
  header_.coding_time = {};
  link_.packetiser().begin_picture(header_, number);
  controller_->begin_picture(situation, {header_.captured, period_, fresh_frame_ != nullptr}, *coder_);
  picture_owed_ = false;
  step_ = Step::kCode;
}

void SendSession::finish_work(Instant now) {
  if (timed_step_ == Step::kIdle) return;
  header_.coding_time += now - work_began_;
  link_.packetiser().set_coding_time(header_.coding_time);
  if (timed_step_ == Step::kPrepare) preparing_time_ = header_.coding_time;
  if (step_ == Step::kFinish) finish_picture(now);
}

void SendSession::finish_picture(Instant now) {
  const PictureTally tally = coder_->finish_picture();
  link_.packetiser().end_picture(header_.coding_time);
  const int skipped = coder_->dirty_mbs();
  SendWindow& window = link_.window();
  if (link_.in_outage() && !options_.link.every_frame) window.abandon_all();
  search_.learn(*coder_, tally, header_.coding_time, fresh_frame_ != nullptr);
  throttle_.spend(picture_began_, header_.coding_time, period_, fresh_frame_ != nullptr);
  if (tally.work.mbs > 0) encoder_speed_.add(tally.work, header_.coding_time - preparing_time_);
  const LinkState link = link_.state(now);
  controller_->end_picture(situation(now, link), tally);
  step_ = Step::kIdle;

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
                .retransmissions = window.retransmissions() -
                                   std::exchange(reported_retransmissions_, window.retransmissions()),
                .abandoned = window.abandoned() - std::exchange(reported_abandoned_, window.abandoned())});
  outage_seen_ = link_.in_outage() && outage_seen_;
}

}  // namespace airpane::sender
