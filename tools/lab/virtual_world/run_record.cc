#include "tools/lab/virtual_world/run_record.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace airpane::lab {
namespace {

template <typename Value>
Value at_share(const std::vector<Value>& sorted, double share) {
  const auto rank = static_cast<size_t>(std::ceil(share * static_cast<double>(sorted.size())));
  return sorted.empty() ? Value{} : sorted[std::max<size_t>(rank, 1) - 1];
}

template <typename Value>
double mean_of(const std::vector<Value>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) /
         static_cast<double>(std::max<size_t>(values.size(), 1));
}

}  // namespace

RunRecord::RunRecord(World& world) : world_(world) {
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
  }
  if (on_report) on_report(report);
}

void RunRecord::add_picture(const ShownPicture& shown) {
  const receiver::PictureInfo& info = shown.picture.info;
  std::optional<double> psnr;
  exact_frame_ = -1;
  if (shown.source != nullptr && shown.source->size() == info.size) {
    const double error = mean_squared_error(shown.source->view(), shown.picture.pixels);
    psnr = std::min(psnr_db(error), kExactDb);
    if (error == 0) exact_frame_ = info.frame;
  }
  const auto frame = static_cast<size_t>(info.frame);
  if (frame >= first_unshown_) {
    frames_.at(frame).psnr_db = psnr;
    frames_[frame].lost_packets = info.lost_packets > 0;
  }
  for (; first_unshown_ <= frame; ++first_unshown_) frames_[first_unshown_].shown = shown.time;
  if (on_picture) on_picture(shown, psnr);
}

RunSummary RunRecord::summary(Duration from, Duration to) const {
  RunSummary summary;
  std::vector<Duration> latencies;
  std::vector<double> psnrs;
  std::vector<int> qps;
  for (const SimulatedFrame& frame : frames_) {
    if (frame.captured - World::kBeginning < from || frame.captured - World::kBeginning >= to) continue;
    latencies.push_back(frame.latency(world_.now()));
    if (frame.psnr_db) psnrs.push_back(*frame.psnr_db);
    if (!frame.report || !frame.psnr_db || latencies.back() > frame.report->budget) {
      ++summary.late;
    } else if (frame.lost_packets || frame.report->skipped_mbs > 0) {
      ++summary.torn;
    }
    if (!frame.report) continue;
    if (frame.report->tally.work.mbs > 0) qps.push_back(frame.report->tally.qp_max);
    summary.size += frame.report->tally.work.size;
    summary.retransmissions += frame.report->retransmissions;
    summary.abandoned += frame.report->abandoned;
  }
  std::ranges::sort(latencies);
  std::ranges::sort(psnrs);
  std::ranges::sort(qps);
  summary.frames = std::ssize(latencies);
  summary.shown = std::ssize(psnrs);
  summary.latency_p50 = at_share(latencies, 0.5);
  summary.latency_p95 = at_share(latencies, 0.95);
  summary.latency_p99 = at_share(latencies, 0.99);
  summary.latency_max = at_share(latencies, 1);
  summary.psnr_min_db = at_share(psnrs, 0);
  summary.psnr_p5_db = at_share(psnrs, 0.05);
  summary.psnr_mean_db = mean_of(psnrs);
  summary.qp_min = at_share(qps, 0);
  summary.qp_max = at_share(qps, 1);
  summary.qp_mean = mean_of(qps);
  return summary;
}

}  // namespace airpane::lab
