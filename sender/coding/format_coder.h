// The part of a FrameCoder that depends on the format. frame_coder.h describes the calls.
// Each keeps the FrameCoder's ledger up to date.
#pragma once

#include <span>

#include "common/base/image.h"
#include "sender/coding/motion_tally.h"
#include "sender/coding/orders.h"

namespace airpane::sender {

class FormatCoder {
 public:
  virtual ~FormatCoder() = default;

  virtual void set_source(ImageView pixels) = 0;
  virtual DataSize estimate(codec::Qp qp, int samples) = 0;
  virtual void code(std::span<const UnitOrder> orders, std::span<UnitCost> costs, SliceSink& sink) = 0;
  virtual void flush(SliceSink& sink) = 0;
  virtual MotionTally finish_picture() = 0;

  // The picture may be older than this coder. The ledger shows the loss by the end of trace_losses().
  virtual void mark_lost(PictureNumber picture, codec::MbRange mbs) = 0;
  virtual void trace_losses() {}
  virtual void settle_before(PictureNumber /*picture*/) {}
};

}  // namespace airpane::sender
