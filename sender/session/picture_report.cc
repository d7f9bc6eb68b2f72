#include "sender/session/picture_report.h"

#include <algorithm>
#include <utility>

namespace airpane::sender {

io::JsonLine stats_line(const PictureReport& report, Instant origin) {
  const wire::Work& work = report.tally.work;
  io::JsonLine line;
  line.add("frame", report.frame)
      .add("time_s", to_seconds(report.captured - origin))
      .add("monotonic_s", to_seconds(report.captured.time_since_epoch()))
      .add("refinement", report.refinement)
      .add("dropped", report.dropped)
      .add("bytes", work.size.in_bytes())
      .add("qp_max", report.tally.qp_max)
      .add("qp_mean",
           static_cast<double>(report.tally.qp_sum) / static_cast<double>(std::max<int64_t>(work.mbs, 1)))
      .add("coded_mbs", work.mbs)
      .add("skipped_mbs", report.skipped_mbs)
      .add("encode_ms", report.encode_time)
      .add("restoring", report.restoring)
      .add("capacity_mbit", report.capacity.in_mbps())
      .add("rtt_ms", report.round_trip)
      .add("jitter_ms", report.jitter)
      .add("backlog_ms", report.backlog)
      .add("loss_percent", report.loss * 100)
      .add("budget_ms", report.budget)
      .add("retransmissions", report.retransmissions)
      .add("abandoned", report.abandoned)
      .add("repair_packets", report.repair_packets);
  return line;
}

void ReportLog::add(const PictureReport& report) {
  const int64_t first = std::exchange(next_frame_, report.frame + 1);
  if (!listener_) return;
  const int64_t gap = report.frame - first;
  PictureReport dropped = report;
  dropped.dropped = true;
  dropped.refinement = false;
  dropped.tally = {};
  dropped.encode_time = {};
  dropped.skipped_mbs = 0;
  dropped.retransmissions = dropped.abandoned = dropped.repair_packets = 0;
  // A dropped frame was never looked at, so its time is placed evenly between its neighbours'.
  const Instant before = last_captured_.value_or(report.captured);
  for (int64_t i = 0; i < gap; ++i) {
    dropped.frame = first + i;
    dropped.captured = before + (report.captured - before) / (gap + 1) * (i + 1);
    listener_(dropped);
  }
  listener_(report);
  if (!report.refinement) last_captured_ = report.captured;
}

}  // namespace airpane::sender
