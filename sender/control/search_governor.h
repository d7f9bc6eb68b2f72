// In `auto` mode, allows the motion search only where its time is well spent. Time at the encoder is
// delay, unless it hides behind the link's, or the link is so slow that nothing else helps.
#pragma once

#include "sender/control/link_state.h"
#include "sender/control/picture_coder.h"

namespace airpane::sender {

class SearchGovernor {
 public:
  // Call before each picture, once its stale MBs are known.
  void choose_effort(PictureCoder& coder, Duration period);
  // `time` is all that the picture took.
  void learn(const PictureCoder& coder, const PictureTally& tally, Duration time);

 private:
  SpeedMeter plain_;
  SpeedMeter searching_;
  DataSize size_per_mb_;
  bool starved_ = false;
  bool allowed_ = false;
};

}  // namespace airpane::sender
