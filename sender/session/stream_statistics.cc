#include "sender/session/stream_statistics.h"

#include "common/base/log.h"

namespace airpane::sender {

StreamStatistics::StreamStatistics(const std::string& path) {
  if (!path.empty()) file_.emplace(path);
}

void StreamStatistics::add(const PictureReport& report) {
  if (!origin_) origin_ = report.captured;
  if (!report.refinement) ++(report.dropped ? dropped_ : frames_);
  retransmissions_ += report.retransmissions;
  size_ += report.tally.work.size;
  if (!file_) return;
  if (file_->has_room()) {
    file_->write(stats_line(report, *origin_));
  } else {
    ++left_out_;
  }
}

void StreamStatistics::finish(int64_t restorations) {
  if (file_) file_->close();
  if (left_out_ > 0) logging::warn("--stats lacks {} lines, as its disk was too slow", left_out_);
  if (frames_ == 0) return;
  logging::info("sent {} frames in {:.1f} MB; {} dropped, {} restorations, {} retransmissions", frames_,
                static_cast<double>(size_.in_bytes()) / 1e6, dropped_, restorations, retransmissions_);
}

}  // namespace airpane::sender
