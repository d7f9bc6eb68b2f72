#include "sender/control/minmax.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "sender/control/quantiser_scale.h"

namespace airpane::sender {

Minmax::Minmax(const MinmaxParameters& parameters) : parameters_(parameters), qp_(parameters.first_qp) {}

void Minmax::begin_frame(double latency_slots) {
  // (21) and (22). The first frame has no window behind it, so its virtual buffer means nothing.
  if (frames_ > 1 && !restored_in_frame_ && !cut_short_ && virtual_peak_ <= window_effective_ &&
      virtual_excess_ <= 0) {
    qp_ = finer(qp_, parameters_.step_down);
  }
  if (frames_ > 0) {
    const auto known = std::span(least_effective_).first(std::min(frames_, kWindow));
    window_effective_ = static_cast<double>(std::ranges::min(known).in_bits());
  }
  ++frames_;
  frame_opened_ = cut_short_ = false;
  latency_slots_ = latency_slots;
  restored_in_frame_ = restoring();
  // The paper leaves open how r(q - dq-) is had without coding twice. We scale r(q).
  finer_ratio_ = size_ratio(qp_, finer(qp_, parameters_.step_down));
  virtual_peak_ = 0;
  virtual_excess_ = 0;
}

Minmax::Decision Minmax::decide(const MinmaxSlot& slot) {
  DataSize& least = least_effective_[(frames_ - 1) % kWindow];
  least = frame_opened_ ? std::min(least, slot.effective) : slot.effective;
  if (!frame_opened_) virtual_buffer_ = static_cast<double>(slot.buffer.in_bits());
  frame_opened_ = true;

  if (skips_to_restore(slot)) return {.skip = true};
  return {.may_refine = slot.buffer + slot.lateness <= slot.effective * parameters_.refinement_share};
}

bool Minmax::skips_to_restore(const MinmaxSlot& slot) {
  if (mode_ == Mode::kHolding && hold_left_ == 0) {  // 2.3
    qp_ = coarser(qp_, parameters_.step_up);
    mode_ = Mode::kAccumulating;
  }
  if (mode_ == Mode::kAccumulating && slot.buffer + slot.lateness > slot.effective) {  // 1.4
    mode_ = Mode::kDraining;
    restored_in_frame_ = true;
    ++restorations_;
  }
  if (mode_ == Mode::kDraining && slot.buffer == DataSize{}) {  // 2.1
    mode_ = Mode::kHolding;
    hold_left_ = std::llround(parameters_.hold_latencies * latency_slots_) + 1;
  }
  if (mode_ == Mode::kHolding) --hold_left_;  // 2.2
  return restoring();
}

void Minmax::coded(DataSize size) {
  const double channel = window_effective_ / latency_slots_;  // (18)
  const double finer_size = static_cast<double>(size.in_bits()) * finer_ratio_;
  virtual_buffer_ = std::max(0.0, virtual_buffer_ - channel) + finer_size;
  virtual_peak_ = std::max(virtual_peak_, virtual_buffer_);
  virtual_excess_ += finer_size - channel;
}

}  // namespace airpane::sender
