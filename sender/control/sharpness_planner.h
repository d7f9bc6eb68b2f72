// For --sharpness-first: on a starved link, the frame rate with the best PPSNR.
#pragma once

#include "common/base/time.h"

namespace airpane::sender {

class SharpnessPlanner {
 public:
  // Frames have this PSNR when they take the link this many periods, which need not be whole.
  void learn(double psnr_db, double periods_taken);
  // A frame was exact, so the link is not starved.
  void reset() { *this = {}; }
  // How many periods each frame should get, from 1 to `most`.
  int choose_periods(Duration period, int most);

 private:
  double one_period_db_ = 0;  // what the full frame rate would give; 0 if unknown
  int periods_ = 1;
};

}  // namespace airpane::sender
