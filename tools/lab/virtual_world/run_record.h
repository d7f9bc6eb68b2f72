// Watches a World, and keeps what became of each source frame, by the true clock.
#pragma once

#include <optional>
#include <vector>

#include "tools/lab/summary/frame_summary.h"
#include "tools/lab/virtual_world/world.h"

namespace airpane::lab {

struct SimulatedFrame {
  Instant captured;
  std::optional<sender::PictureReport> report;
  std::optional<Instant> shown;   // it, or a later frame, reached the screen
  std::optional<double> psnr_db;  // if it was shown itself
  double ssim = kUnknown;
  bool lost_packets = false;

  // A frame that never arrived has waited until `end`.
  Duration latency(Instant end) const { return shown.value_or(end) - captured; }
};

// The counts are FrameSummary's. If no frame was shown, the pictures' figures are unknown.
struct RunSummary {
  int64_t frames = 0;
  int64_t shown = 0;
  int64_t late = 0;
  double late_percent = 0;
  int64_t partial = 0;
  int64_t torn = 0;
  Duration latency_p50{};
  Duration latency_p95{};
  Duration latency_p99{};
  Duration latency_max{};
  double psnr_min_db = 0;
  double psnr_p5_db = 0;
  double psnr_mean_db = 0;
  double ssim_min = 0;
  double ssim_p5 = 0;
  double ssim_mean = 0;
  int qp_min = 0;  // of the frames' coarsest quantisers
  int qp_max = 0;
  double qp_mean = 0;
  DataSize size;  // of the frames' slices, without refinement
  int64_t retransmissions = 0;
  int64_t abandoned = 0;
  int64_t repair_packets = 0;
};

class RunRecord {
 public:
  // Takes over the world's callbacks, and passes them on to its own. SSIM takes longer than coding does, so
  // it is left unknown unless it is asked for.
  explicit RunRecord(World& world, bool with_ssim = false);

  std::function<void(const sender::PictureReport&)> on_report;
  std::function<void(const ShownPicture&, std::optional<double> psnr_db)> on_picture;

  const std::vector<SimulatedFrame>& frames() const { return frames_; }
  PictureQuality newest_quality() const { return newest_quality_; }
  // Whether the newest picture equals the newest frame.
  bool exact() const { return exact_frame_ + 1 == static_cast<int64_t>(frames_.size()) && exact_frame_ >= 0; }
  // Over the frames captured in this part of the run, counted from the world's beginning. Throws Failure
  // if there are none, as figures of zero would pass for a perfect run.
  RunSummary summary(Duration from = {}, Duration to = 1'000'000h) const;

 private:
  void add_report(const sender::PictureReport& report);
  void add_picture(const ShownPicture& shown);

  const World& world_;
  bool with_ssim_;
  PictureQuality newest_quality_;
  std::vector<SimulatedFrame> frames_;
  size_t first_unshown_ = 0;
  int64_t exact_frame_ = -1;
};

}  // namespace airpane::lab
