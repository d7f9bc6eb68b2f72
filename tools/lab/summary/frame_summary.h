// What becomes of a source frame, and the figures of many. The simulator and the report both count here.
#pragma once

#include <cstdint>
#include <span>

#include "tools/lab/summary/picture_quality.h"
#include "tools/lab/summary/sample.h"

namespace airpane::lab {

struct FrameOutcome {
  int64_t frame = 0;
  double time_s = 0;
  double latency_ms = kUnknown;  // until it, or a later frame, was on the screen
  double budget_ms = kUnknown;
  bool missed = true;       // it was never on the screen itself
  bool incomplete = false;  // parts of it were skipped or lost

  bool late() const { return missed || latency_ms > budget_ms; }
  // It was on the screen, with old pixels in places.
  bool partial() const { return !missed && incomplete; }
  // Late and torn frames never overlap, so their sum is all that went wrong.
  bool torn() const { return partial() && !late(); }
};

struct FrameSummary {
  explicit FrameSummary(std::span<const FrameOutcome> outcomes);

  int64_t shown() const { return frames - missed; }
  double late_percent() const { return 100 * static_cast<double>(late) / static_cast<double>(frames); }

  int64_t frames;
  int64_t missed;
  int64_t late;
  int64_t partial;
  int64_t torn;
  Sample latency_ms;
  Sample budget_ms;
};

struct QualitySummary {
  explicit QualitySummary(std::span<const PictureQuality> pictures);

  Sample psnr_db;
  Sample ssim;
};

}  // namespace airpane::lab
