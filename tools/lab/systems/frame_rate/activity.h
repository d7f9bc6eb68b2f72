// The two indices from which the thesis predicts PPSNR's parameters (equations 2.16 and 2.17).
#pragma once

#include "tools/lab/systems/shared/footage.h"

namespace airpane::lab {

// Of luma, each as a mean over the frames.
struct Activity {
  double spatial = 0;   // SA: the mean of the Sobel image
  double temporal = 0;  // TA: the standard deviation of the difference from the last frame
};

Activity activity_of(const Footage& footage);

}  // namespace airpane::lab
