// Watches a World, and keeps what became of each source frame, by the true clock.
#pragma once

#include <optional>
#include <vector>

#include "tools/lab/virtual_world/world.h"

namespace airpane::lab {

// The paper plots an exact picture at this PSNR.
inline constexpr double kExactDb = 70;

struct SimulatedFrame {
  Instant captured;
  std::optional<sender::PictureReport> report;
  std::optional<Instant> shown;   // it, or a later frame, reached the screen
  std::optional<double> psnr_db;  // if it was shown itself
  bool lost_packets = false;

  // A frame that never arrived has waited until `end`.
  Duration latency(Instant end) const { return shown.value_or(end) - captured; }
};

struct RunSummary {
  int64_t frames = 0;
  int64_t shown = 0;
  int64_t late = 0;  // missed frames included
  int64_t torn = 0;  // in time, but with parts skipped or lost
  Duration latency_p50{};
  Duration latency_p95{};
  Duration latency_p99{};
  Duration latency_max{};
  double psnr_min_db = 0;
  double psnr_p5_db = 0;
  double psnr_mean_db = 0;
  int qp_min = 0;  // of the frames' coarsest quantisers
  int qp_max = 0;
  double qp_mean = 0;
  DataSize size;  // of the frames' slices, without refinement
  int64_t retransmissions = 0;
  int64_t abandoned = 0;
};

class RunRecord {
 public:
  // Takes over the world's callbacks, and passes them on to its own.
  explicit RunRecord(World& world);

  std::function<void(const sender::PictureReport&)> on_report;
  std::function<void(const ShownPicture&, std::optional<double> psnr_db)> on_picture;

  const std::vector<SimulatedFrame>& frames() const { return frames_; }
  // Whether the newest picture equals the newest frame.
  bool exact() const { return exact_frame_ + 1 == static_cast<int64_t>(frames_.size()) && exact_frame_ >= 0; }
  // Over the frames captured in this part of the run, counted from the world's beginning.
  RunSummary summary(Duration from = {}, Duration to = 1'000'000h) const;

 private:
  void add_report(const sender::PictureReport& report);
  void add_picture(const ShownPicture& shown);

  const World& world_;
  std::vector<SimulatedFrame> frames_;
  size_t first_unshown_ = 0;
  int64_t exact_frame_ = -1;
};

}  // namespace airpane::lab
