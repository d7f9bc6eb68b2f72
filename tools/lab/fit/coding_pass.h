// Codes frames in turn at one quantiser, on one thread, and times them.
#pragma once

#include <deque>
#include <vector>

#include "sender/control/search_governor.h"

namespace airpane::lab {

class CodingPass final : sender::SliceSink {
 public:
  // A range of 0 is no search.
  CodingPass(Size size, int range, codec::Qp qp);

  // From now on, the live sender's planner chooses the range, to keep to this time for a frame.
  void keep_within(Duration budget);
  // Returns the CPU time that it took.
  Duration code(ImageView frame);

  const sender::FrameCoder& coder() const { return coder_; }
  // These two are of the last frame.
  std::span<codec::Slice> slices() { return slices_; }
  DataSize size() const;

 private:
  void push(const codec::Slice& slice) override;

  sender::FrameCoder coder_;
  sender::PictureCoder picture_{coder_, *this};
  std::optional<sender::SearchGovernor> governor_;
  std::vector<sender::UnitOrder> orders_;
  std::vector<codec::Slice> slices_;
  std::deque<Bytes> bytes_;
};

}  // namespace airpane::lab
