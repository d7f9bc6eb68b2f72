// Which MBs each unsettled picture coded, and from where, so that a loss can be traced to the present.
#pragma once

#include <optional>
#include <vector>

#include "common/base/ring.h"
#include "common/codec/inter/mb_set.h"
#include "common/codec/inter/motion_compensation.h"
#include "sender/coding/orders.h"

namespace airpane::sender {

class DependencyLog {
 public:
  // The MBs in which the receiver may hold anything.
  struct Taint {
    codec::MbSet finished;  // after the last finished picture
    codec::MbSet open;      // after what the open picture has coded so far
  };

  // A loss before `first_picture` is older than the log.
  DependencyLog(codec::MbGrid grid, PictureNumber first_picture);

  PictureNumber open_picture() const { return first_picture_ + last_entry(); }
  // An intra MB has no vector. A row's MBs come from left to right; threads may record different rows.
  void record(int row, int mb, std::optional<codec::MotionVector> vector) {
    std::vector<Run>& runs = open_rows_[static_cast<size_t>(row)];
    if (!runs.empty() && runs.back().mbs.end() == mb && runs.back().vector == vector) {
      ++runs.back().mbs.count;
    } else {
      runs.push_back({{mb, 1}, vector});
    }
  }
  // Calls visit(MbRange) for the MBs that the open picture has coded.
  template <typename Visit>
  void for_each_open_run(const Visit& visit) const {
    for (const std::vector<Run>& row : open_rows_) {
      for (const Run& run : row) visit(run.mbs);
    }
  }
  // When the log is full, its oldest pictures go. A loss in one of those then taints every MB that no
  // remembered picture has repaired.
  void finish_picture();
  void settle_before(PictureNumber picture);

  // Losses come in bursts, so they are gathered, and traced in one pass.
  void add_loss(PictureNumber picture, codec::MbRange mbs) {
    losses_.push_back({picture - first_picture_, mbs});
  }
  bool has_losses() const { return !losses_.empty(); }
  // Trace losses before a picture is finished or settled.
  const Taint& trace_losses();

 private:
  struct Run {
    codec::MbRange mbs;
    std::optional<codec::MotionVector> vector;
  };
  struct Loss {
    PictureNumber picture;
    codec::MbRange mbs;
  };

  // From here on, pictures count from `first_picture_`.
  PictureNumber last_entry() const { return static_cast<PictureNumber>(starts_.end()) - 1; }
  void trace(const Run& run);

  codec::MbGrid grid_;
  PictureNumber first_picture_;
  std::vector<std::vector<Run>> open_rows_;
  Ring<Run> runs_;
  Ring<uint64_t> starts_;  // by picture, the open one included: its first run
  std::vector<Loss> losses_;
  codec::MbSet lost_;
  Taint taint_;
};

}  // namespace airpane::sender
