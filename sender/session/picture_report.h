// What the sender measures of each frame. The keys: docs/sender.md.
#pragma once

#include <cstdint>
#include <functional>

#include "common/io/json_lines.h"
#include "sender/control/picture_coder.h"
#include "sender/estimate/link_state.h"

namespace airpane::sender {

struct PictureReport {
  int64_t frame = 0;
  Instant captured;
  bool refinement = false;  // another pass over the same frame
  bool dropped = false;     // never coded
  bool restoring = false;
  PictureTally tally;
  Duration encode_time{};
  int skipped_mbs = 0;  // changed, but not sent

  BitRate capacity;
  Duration round_trip{};
  Duration jitter{};
  Duration backlog{};
  double loss = 0;
  Duration latency_budget{};
  Duration budget{};            // a frame that takes longer from capture to screen is late
  int64_t retransmissions = 0;  // these three since the last report
  int64_t abandoned = 0;
  int64_t repair_packets = 0;
};

// A line of --stats. `origin` is the capture time of the first frame.
io::JsonLine stats_line(const PictureReport& report, Instant origin);

// Passes reports on, with one more for each frame that was dropped before them.
class ReportLog {
 public:
  using Listener = std::function<void(const PictureReport&)>;
  explicit ReportLog(Listener listener) : listener_(std::move(listener)) {}

  void add(const PictureReport& report);
  bool has(int64_t frame) const { return frame < next_frame_; }

 private:
  Listener listener_;
  int64_t next_frame_ = 0;
  std::optional<Instant> last_captured_;
};

}  // namespace airpane::sender
