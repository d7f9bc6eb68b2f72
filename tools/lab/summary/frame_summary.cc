#include "tools/lab/summary/frame_summary.h"

#include <algorithm>

namespace airpane::lab {

FrameSummary::FrameSummary(std::span<const FrameOutcome> outcomes)
    : frames(std::ssize(outcomes)),
      missed(std::ranges::count_if(outcomes, &FrameOutcome::missed)),
      late(std::ranges::count_if(outcomes, &FrameOutcome::late)),
      partial(std::ranges::count_if(outcomes, &FrameOutcome::partial)),
      torn(std::ranges::count_if(outcomes, &FrameOutcome::torn)),
      latency_ms(outcomes, &FrameOutcome::latency_ms),
      budget_ms(outcomes, &FrameOutcome::budget_ms) {}

QualitySummary::QualitySummary(std::span<const PictureQuality> pictures)
    : psnr_db(pictures, &PictureQuality::psnr_db), ssim(pictures, &PictureQuality::ssim) {}

}  // namespace airpane::lab
