#include "sender/session/stream_statistics.h"

#include "common/base/log.h"

namespace airpane::sender {

StatisticsFile::StatisticsFile(const std::string& path) {
  if (!path.empty()) file_.emplace(path);
}

void StatisticsFile::write(const PictureReport& report, Instant origin, std::string_view receiver) {
  if (!file_) return;
  const std::scoped_lock lock(mutex_);
  if (file_->has_room()) {
    file_->write(stats_line(report, origin).add("receiver", receiver));
  } else {
    ++left_out_;
  }
}

void StatisticsFile::close() {
  if (file_) file_->close();
  if (left_out_ > 0) logging::warn("--stats lacks {} lines, as its disk was too slow", left_out_);
}

void StreamStatistics::add(const PictureReport& report) {
  if (!origin_) origin_ = report.captured;
  if (!report.refinement) ++(report.dropped ? dropped_ : frames_);
  retransmissions_ += report.retransmissions;
  size_ += report.tally.work.size;
  file_.write(report, *origin_, receiver_);
}

void StreamStatistics::finish(int64_t restorations) const {
  if (frames_ == 0) return;
  logging::info("sent {} frames in {:.1f} MB to {}; {} dropped, {} restorations, {} retransmissions", frames_,
                static_cast<double>(size_.in_bytes()) / 1e6, receiver_, dropped_, restorations,
                retransmissions_);
}

}  // namespace airpane::sender
