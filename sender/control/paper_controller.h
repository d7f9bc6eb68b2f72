// Runs the published algorithm on a real link. Each unit has a slot in the frame period; units are
// coded ahead of their slots, and judged by what the buffer will hold when the slot comes.
#pragma once

#include "sender/control/minmax.h"
#include "sender/control/rate_controller.h"

namespace airpane::sender {

class PaperController : public RateController {
 public:
  explicit PaperController(const ControlOptions& options);

  Instant frame_due(const Situation& situation) const override;
  Instant repeat_due(const Situation& situation, const PictureCoder& coder) const override;
  void begin_picture(const Situation& situation, const PictureStart& start, PictureCoder& coder) override;
  Instant coding_due(const Situation& situation) const override;
  bool code_some(const Situation& situation, PictureCoder& coder) override;
  void end_picture(const Situation& /*situation*/, const PictureTally& /*tally*/) override {}
  bool restoring() const override { return minmax_.restored_in_frame(); }
  int64_t restorations() const override { return minmax_.restorations(); }

 private:
  Instant slot_time(int unit) const;
  DataSize code_unit(const MinmaxSlot& slot, codec::MbRange mbs, PictureCoder& coder);

  Minmax minmax_;
  bool raster_;
  PictureStart start_;
  Instant began_;
  int units_per_row_ = 1;
  int units_ = 1;
  int row_ = 0;
};

}  // namespace airpane::sender
