#pragma once

#include <span>
#include <vector>

#include "common/wire/peer.h"
#include "sender/coding/frame_coder.h"

namespace airpane::sender {

struct PictureTally {
  wire::Work work;
  int qp_max = 0;
  int64_t qp_sum = 0;  // over the coded MBs
};

// What a rate controller steers: a FrameCoder, joined to where its slices go, and keeping count.
class PictureCoder {
 public:
  PictureCoder(Size size, CodingMode mode, int threads, SliceSink& sink);

  FrameCoder& frames() { return frames_; }
  const FrameCoder& frames() const { return frames_; }
  codec::MbGrid grid() const { return grid_; }
  int threads() const { return threads_; }

  int dirty_mbs(codec::MbRange mbs) const { return frames_.counts(mbs, kNever).dirty; }
  int dirty_mbs() const { return dirty_mbs({0, grid_.count()}); }

  // Returns what they cost together.
  wire::Work code(std::span<const UnitOrder> orders);
  const PictureTally& tally() const { return tally_; }
  PictureTally finish_picture();

 private:
  FrameCoder frames_;
  codec::MbGrid grid_;
  int threads_;
  SliceSink& sink_;
  PictureTally tally_;
  std::vector<UnitCost> costs_;
};

// Coded data as it weighs on the link, with the headers of well-filled packets.
DataSize on_wire(DataSize coded);

}  // namespace airpane::sender
