#include "tools/lab/virtual_world/run_record.h"

#include <algorithm>
#include <cmath>

#include "common/base/errors.h"

namespace airpane::lab {
namespace {

FrameOutcome outcome_of(const SimulatedFrame& frame, Instant end) {
  return {.latency_ms = to_ms(frame.latency(end)),
          .budget_ms = frame.report ? to_ms(frame.report->budget) : kUnknown,
          .missed = !frame.psnr_db,
          .incomplete = frame.lost_packets || (frame.report && frame.report->skipped_mbs > 0)};
}

void add_outcomes(RunSummary& summary, const FrameSummary& frames) {
  const auto latency = [&](double percent) {
    return Duration(std::llround(frames.latency_ms.percentile(percent) * 1e6));
  };
  summary.frames = frames.frames;
  summary.shown = frames.shown();
  summary.late = frames.late;
  summary.late_percent = frames.late_percent();
  summary.partial = frames.partial;
  summary.torn = frames.torn;
  summary.latency_p50 = latency(50);
  summary.latency_p95 = latency(95);
  summary.latency_p99 = latency(99);
  summary.latency_max = latency(100);
}

void add_qualities(RunSummary& summary, const QualitySummary& pictures) {
  summary.psnr_min_db = pictures.psnr_db.percentile(0);
  summary.psnr_p5_db = pictures.psnr_db.percentile(5);
  summary.psnr_mean_db = pictures.psnr_db.mean();
  summary.ssim_min = pictures.ssim.percentile(0);
  summary.ssim_p5 = pictures.ssim.percentile(5);
  summary.ssim_mean = pictures.ssim.mean();
}

void add_quantisers(RunSummary& summary, const Sample& quantisers) {
  if (quantisers.sorted().empty()) return;
  summary.qp_min = static_cast<int>(quantisers.percentile(0));
  summary.qp_max = static_cast<int>(quantisers.percentile(100));
  summary.qp_mean = quantisers.mean();
}

}  // namespace

RunRecord::RunRecord(World& world, bool with_ssim) : world_(world), with_ssim_(with_ssim) {
  world.source().on_frame = [this](int64_t, Instant captured) { frames_.push_back({.captured = captured}); };
  world.on_report = [this](const sender::PictureReport& report) { add_report(report); };
  world.on_picture = [this](const ShownPicture& shown) { add_picture(shown); };
}

void RunRecord::add_report(const sender::PictureReport& report) {
  std::optional<sender::PictureReport>& known = frames_.at(static_cast<size_t>(report.frame)).report;
  if (!known) {
    known = report;
  } else {
    known->retransmissions += report.retransmissions;
    known->abandoned += report.abandoned;
    known->repair_packets += report.repair_packets;
  }
  if (on_report) on_report(report);
}

void RunRecord::add_picture(const ShownPicture& shown) {
  const receiver::PictureInfo& info = shown.picture.info;
  std::optional<double> psnr;
  newest_quality_ = {};
  if (shown.source != nullptr && shown.source->size() == info.size) {
    const ImageView source = shown.source->view();
    newest_quality_ = with_ssim_ ? compare_pictures(source, shown.picture.pixels)
                                 : PictureQuality{capped_psnr_db(source, shown.picture.pixels)};
    psnr = newest_quality_.psnr_db;
  }
  exact_frame_ = newest_quality_.exact() ? info.frame : -1;
  const auto frame = static_cast<size_t>(info.frame);
  if (frame >= first_unshown_) {
    frames_.at(frame).psnr_db = psnr;
    frames_[frame].ssim = newest_quality_.ssim;
    frames_[frame].lost_packets = info.lost_packets > 0;
  }
  for (; first_unshown_ <= frame; ++first_unshown_) frames_[first_unshown_].shown = shown.time;
  if (on_picture) on_picture(shown, psnr);
}

RunSummary RunRecord::summary(Duration from, Duration to) const {
  RunSummary summary;
  std::vector<FrameOutcome> outcomes;
  std::vector<PictureQuality> pictures;
  std::vector<int> qps;
  for (const SimulatedFrame& frame : frames_) {
    if (frame.captured - World::kBeginning < from || frame.captured - World::kBeginning >= to) continue;
    outcomes.push_back(outcome_of(frame, world_.now()));
    if (frame.psnr_db) pictures.push_back({*frame.psnr_db, frame.ssim});
    if (!frame.report) continue;
    if (frame.report->tally.work.mbs > 0) qps.push_back(frame.report->tally.qp_max);
    summary.size += frame.report->tally.work.size;
    summary.repair_packets += frame.report->repair_packets;
    summary.retransmissions += frame.report->retransmissions;
    summary.abandoned += frame.report->abandoned;
  }
  if (outcomes.empty()) throw Failure("no frame was captured in that part of the run");
  add_outcomes(summary, FrameSummary(outcomes));
  add_qualities(summary, QualitySummary(pictures));
  add_quantisers(summary, Sample(qps, std::identity()));
  return summary;
}

}  // namespace airpane::lab
