#pragma once

#include <optional>
#include <string>

#include "sender/session/picture_report.h"

namespace airpane::sender {

// Writes --stats, and sums the stream up at its end.
class StreamStatistics {
 public:
  // An empty path writes no file. Throws Failure if the file cannot be made.
  explicit StreamStatistics(const std::string& path);

  // If the disk cannot keep up, lines are left out and counted, as the stream must not wait.
  void add(const PictureReport& report);
  void finish(int64_t restorations);

 private:
  std::optional<io::JsonLinesWriter> file_;
  std::optional<Instant> origin_;
  int64_t left_out_ = 0;
  int64_t frames_ = 0;
  int64_t dropped_ = 0;
  int64_t retransmissions_ = 0;
  DataSize size_;
};

}  // namespace airpane::sender
