// Decides when pictures are coded, and what becomes of each of their units: docs/rate-control.md.
#pragma once

#include <memory>
#include <optional>

#include "sender/control/picture_coder.h"
#include "sender/estimate/link_state.h"

namespace airpane::sender {

enum class RateControl { kDefault, kPaper };

struct ControlOptions {
  RateControl algorithm = RateControl::kDefault;
  std::optional<codec::Qp> fixed_qp;
  std::optional<Duration> encode_budget;
  std::optional<double> power_budget;  // a share of one core
  bool quality_first = false;          // default: spend spare capacity on video that already looks perfect
  bool sharpness_first = false;        // default: on a starved link, lower the frame rate as PPSNR advises
  bool short_hold = false;             // paper: hold SKIP for LfN+1 units, not 2LfN+1
  bool raster = false;                 // paper: no unit is coded before its place in the frame period
};

struct PictureStart {
  Instant captured;
  Duration period{};
  bool fresh = true;  // a new frame, rather than another pass over the last
};

// What a controller may look at.
struct Situation {
  Instant now;
  const LinkState& link;
  const SpeedMeter& encoder;
  bool frame_waiting = false;
  bool source_finished = false;
};

// Now, or else never, as the pacer or the next feedback will bring the question up again.
inline Instant when_link_wants_more(const Situation& situation) {
  return situation.link.wants_more() ? situation.now : kNever;
}

// Each *_due() gives the earliest time for its step; it is asked again whenever anything changes.
class RateController {
 public:
  virtual ~RateController() = default;

  virtual Instant frame_due(const Situation& situation) const = 0;
  // For another pass over the last frame, to mend or refine it. kNever when there is no more to do.
  virtual Instant repeat_due(const Situation& situation, const PictureCoder& coder) const = 0;

  virtual void begin_picture(const Situation& situation, const PictureStart& start, PictureCoder& coder) = 0;
  virtual Instant coding_due(const Situation& situation) const = 0;
  // Codes for a fraction of a millisecond. True when the picture is finished.
  virtual bool code_some(const Situation& situation, PictureCoder& coder) = 0;
  // Also when the picture is cut short from outside.
  virtual void end_picture(const Situation& situation, const PictureTally& tally) = 0;

  // Whether latency restoration touched the current picture, or the wait before it.
  virtual bool restoring() const = 0;
  virtual int64_t restorations() const = 0;
};

std::unique_ptr<RateController> make_rate_controller(const ControlOptions& options);

}  // namespace airpane::sender
