// Keeps the picture of a run that was least like its source, for the report to show.
#pragma once

#include <filesystem>
#include <optional>

#include "tools/lab/report/run.h"

namespace airpane::lab {

class WorstFrameKeeper {
 public:
  // Copies both pictures if their SSIM is the lowest so far. An exact picture is never kept.
  void offer(int64_t frame, PictureQuality quality, ImageView source, ImageView shown);
  // Writes a run's two files about it. With none kept, it removes those of an earlier run.
  void write(const std::filesystem::path& folder) const;

 private:
  int64_t frame_ = 0;
  std::optional<PictureQuality> quality_;
  Image source_;
  Image shown_;
};

}  // namespace airpane::lab
