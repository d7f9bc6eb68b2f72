#pragma once

#include <algorithm>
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

// All that a rate controller may do with a FrameCoder: ask, try and code. The source, losses and the
// pictures' order stay with the session. It sends the slices on, and keeps count.
class PictureCoder {
 public:
  // Both must outlive it.
  PictureCoder(FrameCoder& frames, SliceSink& sink);

  codec::MbGrid grid() const { return grid_; }
  int threads() const { return frames_.workers().threads(); }
  int dirty_mbs(codec::MbRange mbs) const { return frames_.dirty_count(mbs); }
  int dirty_mbs() const { return dirty_mbs({0, grid_.count()}); }

  // As FrameCoder's.
  MbCounts counts(codec::MbRange mbs, Instant still_since) const { return frames_.counts(mbs, still_since); }
  Instant oldest_lossy_change() const { return frames_.oldest_lossy_change(); }
  int find_text(Instant still_since) { return frames_.find_text(still_since); }
  DataSize estimate(codec::Qp qp, int samples) { return frames_.estimate(qp, samples); }
  DataSize estimate_intra(codec::Qp qp) { return frames_.estimate_intra(qp); }
  double estimate_intra_error(codec::Qp qp) { return frames_.estimate_intra_error(qp); }
  int parallel_rows(int first_row) const { return frames_.parallel_rows(first_row); }
  Instant last_change() const { return frames_.last_change(); }
  bool looks_like_film() { return frames_.looks_like_film(); }
  bool looks_like_video() { return frames_.looks_like_video(); }
  void use_film(bool film) { frames_.use_film(film); }
  bool is_film() const { return frames_.format().film; }
  // The PSNR of the last film picture. One without error counts as a little better than 8 bits allow.
  double film_db() const { return std::min(psnr_db(frames_.film_error()), 60.0); }
  bool wants_search() const { return frames_.wants_search(); }
  void set_search_effort(codec::SearchEffort effort) { frames_.set_search_effort(effort); }
  const MotionTally& motion_tally() const { return frames_.motion_tally(); }

  // Returns what they cost together.
  wire::Work code(std::span<const UnitOrder> orders);
  const PictureTally& tally() const { return tally_; }
  PictureTally finish_picture();

 private:
  FrameCoder& frames_;
  codec::MbGrid grid_;
  SliceSink& sink_;
  PictureTally tally_;
  std::vector<UnitCost> costs_;
};

// Coded data as it weighs on the link, with the headers of well-filled packets.
DataSize on_wire(DataSize coded);

}  // namespace airpane::sender
