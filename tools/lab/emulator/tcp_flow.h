// The sender of an endless TCP transfer: slow start, then CUBIC (RFC 9438), with no pacing.
#pragma once

#include <cstdint>
#include <deque>

#include "common/base/time.h"

namespace airpane::lab {

class TcpFlow {
 public:
  // Whether the window lets another segment go; if so, it counts as sent.
  bool take_segment();
  // The fate of the oldest segment that has none yet, and when the sender will know it.
  void report(Instant known, bool lost) { reports_.push_back({known, lost}); }
  Instant next_report() const { return reports_.empty() ? kNever : reports_.front().known; }
  void handle_reports(Instant now);

 private:
  struct Report {
    Instant known;
    bool lost;
  };

  void grow(Instant now);
  void shrink(Instant now);

  std::deque<Report> reports_;
  uint64_t sent_ = 0;
  uint64_t settled_ = 0;
  uint64_t recovered_at_ = 0;  // losses before this segment have had their answer
  double window_ = 10;
  double reno_window_ = 0;
  double peak_ = 0;  // the window at the last loss; zero in slow start
  Instant peak_regained_;
};

}  // namespace airpane::lab
