// How close a picture is to its source, over R, G and B.
#pragma once

#include "common/base/image.h"
#include "tools/lab/summary/unknown.h"

namespace airpane::lab {

// How an exact picture is plotted and averaged, as in the paper.
inline constexpr double kExactDb = 70;

struct PictureQuality {
  double psnr_db = kUnknown;
  double ssim = kUnknown;

  bool exact() const { return psnr_db == kExactDb; }
};

// The two views must have the same size, here and below. Only equal pictures get kExactDb.
double capped_psnr_db(ImageView source, ImageView shown);
// The mean over 8x8 windows, 4 pixels apart, as in x264 and FFmpeg. Unknown if no window fits.
double ssim(ImageView source, ImageView shown);
PictureQuality compare_pictures(ImageView source, ImageView shown);

}  // namespace airpane::lab
