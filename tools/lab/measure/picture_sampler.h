// Keeps some rows of the frames that a ScreenCheck draws, to judge the picture that arrives.
#pragma once

#include <cstdint>
#include <deque>
#include <mutex>
#include <optional>

#include "common/base/image.h"

namespace airpane::lab {

// One thread may keep while another compares.
class PictureSampler {
 public:
  void keep(int64_t number, ImageView drawn);
  // The RGB PSNR of `seen`, if that frame was kept.
  std::optional<double> compare(int64_t number, ImageView seen) const;

 private:
  mutable std::mutex mutex_;
  std::deque<std::pair<int64_t, Image>> kept_;
};

}  // namespace airpane::lab
