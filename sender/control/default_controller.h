// One predicted quantiser for each frame, coded just ahead of the link, with refinement in the gaps.
// It also serves --qp, where the quantiser is given and only the frame rate gives way.
#pragma once

#include "sender/control/frame_planner.h"
#include "sender/control/refiner.h"

namespace airpane::sender {

class DefaultController : public RateController {
 public:
  explicit DefaultController(const ControlOptions& options);

  Instant frame_due(const Situation& situation) const override;
  Instant repeat_due(const Situation& situation, const PictureCoder& coder) const override;
  void begin_picture(const Situation& situation, const PictureStart& start, PictureCoder& coder) override;
  Instant coding_due(const Situation& situation) const override;
  bool code_some(const Situation& situation, PictureCoder& coder) override;
  void end_picture(const Situation& situation, const PictureTally& tally) override;
  bool restoring() const override { return restoring_; }
  int64_t restorations() const override { return restorations_; }

 private:
  bool keeps_up(const Situation& situation);
  bool is_behind(const Situation& situation) const;
  void code_rows(const Situation& situation, PictureCoder& coder);
  void start_restoring();

  std::optional<codec::Qp> fixed_qp_;
  FramePlanner planner_;
  Refiner refiner_;

  // The picture being coded.
  PictureStart start_{.period = 17ms};  // 60 Hz, until the first frame says
  FramePlan plan_;
  bool refining_ = false;
  codec::Qp qp_;
  Instant began_;
  Instant deadline_;
  int dirty_at_start_ = 0;
  int dirty_left_ = 0;
  int rows_left_ = 0;
  int row_ = 0;  // after a restoration, the next picture starts where that one stopped

  Instant next_frame_;
  Instant decoder_free_;
  DataSize backlog_at_end_;
  bool restoring_ = false;
  int64_t restorations_ = 0;
  std::vector<UnitOrder> orders_;
};

}  // namespace airpane::sender
