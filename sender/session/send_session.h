// One connection's stream: it turns frames into pictures, in small steps, as the controller says.
//   feed -> dirty MBs -> controller -> encoder -> packetiser -> link        link's events -> dirty MBs
#pragma once

#include <memory>
#include <optional>

#include "sender/budget/frame_throttle.h"
#include "sender/control/format_governor.h"
#include "sender/control/search_governor.h"
#include "sender/session/frame_feed.h"
#include "sender/session/packetiser.h"
#include "sender/session/picture_report.h"
#include "sender/session/sender_options.h"
#include "sender/transport/send_link.h"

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

  // Between pictures.
  bool idle() const { return step_ == Step::kIdle; }
  bool awaits_frame(Instant now) const;
  // The receiver shows the feed's last frame as well as it ever will.
  bool settled(Instant now) const;
  int64_t restorations() const { return controller_->restorations() + outages_; }

 private:
  // A picture's way. Only a new frame passes through kCapture, where it waits for the shell.
  enum class Step { kIdle, kCapture, kPrepare, kCode, kFlush, kFinish };

  bool frame_waiting() const { return reader_.has_new() || feed_.source_ready(); }
  Situation situation(Instant now, const LinkState& link) const;
  Instant frame_due(const Situation& situation) const;
  Instant repeat_due(const Situation& situation) const;

  void review_absence();
  void handle_event(const LinkEvent& event);
  void handle_loss(const PayloadContents& lost);
  void choose_picture(Instant now);
  void take_frame(Instant now);
  void set_source(const Frame& frame);
  void prepare_picture(const Situation& situation);
  void finish_picture(Instant now);

  StreamOptions options_;
  FrameFeed& feed_;
  FrameReader reader_{feed_};
  ReportLog& reports_;
  FormatGovernor format_;
  SendLink link_;
  Packetiser packetiser_{link_};
  std::optional<FrameCoder> frames_;
  std::optional<PictureCoder> coder_;  // the controller's view of frames_
  std::unique_ptr<RateController> controller_;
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
  Instant last_feedback_sent_;
  bool outage_seen_ = false;
  int64_t outages_ = 0;
  LinkTotals reported_;
};

}  // namespace airpane::sender
