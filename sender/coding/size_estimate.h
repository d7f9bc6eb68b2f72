// Predicts a picture's size by trial coding of a sample of its MBs.
#pragma once

#include <span>
#include <vector>

#include "common/codec/encoder/mb_reader.h"
#include "common/codec/encoder/row_encoder.h"
#include "sender/coding/motion_coder.h"

namespace airpane::sender {

// A trial of intra coding only has to say which of two sizes is larger, so a small sample will do.
inline constexpr int kIntraTrialMbs = 96;

class SizeEstimator {
 public:
  struct Subject {
    ImageView pixels;
    std::span<const int> dirty;  // in raster order
    const MotionCoder* motion;   // null for intra coding
  };

  explicit SizeEstimator(Size size) : grid_(codec::MbGrid::of(size)), scratch_(size) {}

  // What coding every dirty MB would take, from up to `samples` of them.
  DataSize estimate(const Subject& subject, codec::Qp qp, int samples);

  // The mean squared error in RGB that intra coding would leave in those MBs.
  double estimate_intra_error(const Subject& subject, codec::Qp qp, int samples);

 private:
  struct Trial {
    DataSize size;
    DataSize restart;  // what more it takes to start a slice here
  };

  DataSize estimate_kind(const Subject& subject, std::span<const int> mbs, codec::Qp qp, int samples);
  Trial try_mb(const Subject& subject, int mb, codec::Qp qp);

  codec::MbGrid grid_;
  codec::RowEncoder scratch_;
  codec::MbReader reader_;
  std::vector<int> copies_;
  std::vector<int> others_;
};

}  // namespace airpane::sender
