#pragma once

#include <mutex>
#include <optional>
#include <string>

#include "sender/session/picture_report.h"

namespace airpane::sender {

// The file of --stats, which the streams to all receivers share. Any thread may write.
class StatisticsFile {
 public:
  // An empty path writes no file. Throws Failure if the file cannot be made.
  explicit StatisticsFile(const std::string& path);

  // If the disk cannot keep up, lines are left out and counted, as the stream must not wait.
  void write(const PictureReport& report, Instant origin, std::string_view receiver);
  void close();

 private:
  std::mutex mutex_;
  std::optional<io::JsonLinesWriter> file_;
  int64_t left_out_ = 0;
};

// Writes one receiver's lines, and sums its stream up at the end.
class StreamStatistics {
 public:
  StreamStatistics(StatisticsFile& file, std::string receiver)
      : file_(file), receiver_(std::move(receiver)) {}

  void add(const PictureReport& report);
  void finish(int64_t restorations) const;

 private:
  StatisticsFile& file_;
  std::string receiver_;
  std::optional<Instant> origin_;
  int64_t frames_ = 0;
  int64_t dropped_ = 0;
  int64_t retransmissions_ = 0;
  DataSize size_;
};

}  // namespace airpane::sender
