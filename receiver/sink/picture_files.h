// The files that take one entry for each picture: --output, --dump and --stats.
#pragma once

#include <atomic>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "common/io/json_lines.h"
#include "receiver/sink/picture_stats.h"

namespace airpane::receiver {

// An empty path means no such file.
struct PictureFileOptions {
  std::string pixels;
  std::string stream;
  std::string stats;
  DataSize queue_limit = DataSize::bytes(128 << 20);  // for each
};

// What becomes of an entry whose file has a full queue.
enum class WhenFull {
  kKeep,     // it is queued all the same, as the caller heeds has_room()
  kGiveWay,  // it is left out and counted; the stream, which can have no gap, ends there
};

// Each write method belongs to one thread. The rest is safe from any.
class PictureFiles {
 public:
  // `on_change` runs on a file's thread when it has room again or has failed.
  PictureFiles(const PictureFileOptions& options, const std::function<void()>& on_change);

  // These throw Failure once their file has failed.
  void write_picture(const DecodedPicture& picture, WhenFull when_full);
  void write_stats(const PresentedPicture& picture, WhenFull when_full);

  bool has_room() const;
  // Entries that gave way, in all files together.
  int64_t left_out() const;

  // As for io::FileWriter. A file that fails does not keep the others from closing.
  void check() const;
  void close();
  void stop_being_patient();

 private:
  struct Entries {
    io::FileWriter* writer = nullptr;
    bool allows_gaps = true;
    std::atomic<int64_t> left_out = 0;

    bool admit(WhenFull when_full);
  };

  std::optional<io::FileWriter> pixels_writer_;
  std::optional<io::FileWriter> stream_writer_;
  std::optional<io::JsonLinesWriter> stats_writer_;
  Entries pixels_;
  Entries stream_{.allows_gaps = false};
  Entries stats_;
  std::vector<const Entries*> open_;
  std::optional<Instant> first_captured_;
};

}  // namespace airpane::receiver
