// Chooses a frame's quantiser and how many frame periods it may take, before any of it is coded.
#pragma once

#include "sender/control/quantiser_search.h"
#include "sender/control/rate_controller.h"

namespace airpane::sender {

struct FramePlan {
  codec::Qp qp;
  DataSize size;    // predicted, on the wire
  int periods = 1;  // the next frame coded is this many after
};

class FramePlanner {
 public:
  explicit FramePlanner(std::optional<Duration> encode_budget) : encode_budget_(encode_budget) {}

  FramePlan plan(const Situation& situation, const PictureStart& start, PictureCoder& coder);
  // For a picture that kept to its plan's quantiser.
  void learn(const FramePlan& plan, DataSize actual) { search_.learn(plan.qp, actual); }

 private:
  DataSize processor_budget(const Situation& situation, Duration period, int mbs) const;

  std::optional<Duration> encode_budget_;
  QuantiserSearch search_;
  double bytes_per_mb_ = 0;  // of the last lossy picture, had it been coded at a transparent quantiser
  int link_periods_ = 1;
  int easier_frames_ = 0;
};

}  // namespace airpane::sender
