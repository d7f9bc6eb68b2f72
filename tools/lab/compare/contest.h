// The terms that every contender meets, and how each is judged: by what is on the screen at each
// frame's deadline.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "tools/lab/emulator/link.h"
#include "tools/lab/report/run.h"
#include "tools/lab/systems/shared/footage.h"

namespace airpane::lab {

struct Contest {
  const Footage& footage;
  LinkSettings link;
  uint64_t seed = 1;
  Duration latency_budget{};  // L
  Duration first_frame{};     // by the link's clock, which starts before airpane's handshake

  Duration captured(size_t frame) const { return first_frame + footage.frames[frame].time; }
  Duration deadline(size_t frame) const {
    return captured(frame) + footage.frames[frame].period + latency_budget + link.delay;
  }
  Duration last_deadline() const {
    Duration last{};
    for (size_t frame = 0; frame < footage.frames.size(); ++frame) last = std::max(last, deadline(frame));
    return last;
  }
};

struct ContenderResult {
  std::string name;
  bool offline = false;
  BitRate rate;
  std::vector<Point> psnr_db;  // against the clip's time, in seconds
  double strips = kUnknown;
  double late_strips = kUnknown;
  Duration encode_time{};  // CPU time for a frame
  Duration decode_time{};
  double encoder_bytes = kUnknown;
};

// What a link has delivered, with IP and UDP headers.
DataSize delivered_by(const Link& link);

class Scoreboard {
 public:
  Scoreboard(const Footage& footage, int strip_rows);

  // The receiver has this strip as it was in this frame, in some quality.
  void update_strip(size_t strip, int64_t frame) { shown_[strip] = frame; }
  // At the next frame's deadline. A strip is late if the source has changed it since the frame shown.
  void judge(ImageView screen);

  const std::vector<Rect>& strips() const { return strips_; }
  size_t judged() const { return result_.psnr_db.size(); }
  // With its PSNRs and strips filled in.
  const ContenderResult& result() const { return result_; }

 private:
  const Footage& footage_;
  std::vector<Rect> strips_;
  std::vector<int64_t> shown_;
  std::vector<int64_t> changed_;
  ContenderResult result_{.strips = 0, .late_strips = 0};
};

// The most that the heap has grown by at any mark. No other thread may be allocating.
class HeapMeter {
 public:
  HeapMeter();

  void mark();
  // Unknown with an allocator that does not tell, such as a sanitizer's.
  double bytes() const { return most_ > 0 ? most_ : kUnknown; }

 private:
  double start_;
  double most_ = 0;
};

}  // namespace airpane::lab
