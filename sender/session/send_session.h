// One connection's stream: it turns frames into pictures, in small steps, as the controller says.
//   feed -> changed MBs -> controller -> encoder -> link
#pragma once

#include <memory>
#include <optional>

#include "sender/budget/frame_throttle.h"
#include "sender/control/search_governor.h"
#include "sender/session/frame_feed.h"
#include "sender/session/picture_report.h"
#include "sender/session/sender_options.h"

namespace airpane::sender {

class SendSession {
 public:
  SendSession(wire::Channel channel, const StreamOptions& options, FrameFeed& feed, ReportLog& reports,
              Instant now);

  SendLink& link() { return link_; }
  const SendLink& link() const { return link_; }

  // As wire::Peer's.
  std::optional<wire::Work> work(Instant now);
  void finish_work(Instant now);
  Instant work_due(Instant now) const;

  // Between pictures, so the feed's frame may be replaced.
  bool idle() const { return step_ == Step::kIdle; }
  // The receiver shows the feed's last frame as well as it ever will.
  bool settled(Instant now) const;
  int64_t restorations() const { return controller_->restorations() + outages_; }

 private:
  enum class Step { kIdle, kPrepare, kCode, kFinish };

  Situation situation(Instant now, const LinkState& link) const;
  Instant repeat_due(const Situation& situation) const;
  void take_losses();
  void choose_picture(Instant now);
  void prepare_picture(const Situation& situation);
  void finish_picture(Instant now);

  StreamOptions options_;
  FrameFeed& feed_;
  ReportLog& reports_;
  SendLink link_;
  std::unique_ptr<RateController> controller_;
  std::optional<PictureCoder> coder_;
  SpeedMeter encoder_speed_;
  SearchGovernor search_;
  FrameThrottle throttle_;

  Step step_ = Step::kIdle;
  const Frame* fresh_frame_ = nullptr;
  wire::PictureHeader header_;
  Duration period_{};
  Duration preparing_time_{};
  Step timed_step_ = Step::kIdle;
  Instant work_began_;
  Instant picture_began_;

  bool picture_owed_ = false;  // after a loss, so that the receiver can close the one that it has open
  bool outage_seen_ = false;
  int64_t outages_ = 0;
  int64_t reported_retransmissions_ = 0;
  int64_t seen_abandoned_ = 0;
  int64_t reported_abandoned_ = 0;
};

}  // namespace airpane::sender
