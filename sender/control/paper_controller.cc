#include "sender/control/paper_controller.h"

#include <algorithm>

namespace airpane::sender {
namespace {

// After a new frame, the scan waits half a period longer, in case the next frame is only a little late.
constexpr Duration time_to_rescan(const PictureStart& start) {
  return start.fresh ? start.period * 3 / 2 : start.period;
}

}  // namespace

PaperController::PaperController(const ControlOptions& options)
    : minmax_({.hold_latencies = options.short_hold ? 1 : 2}), raster_(options.raster) {}

Instant PaperController::frame_due(const Situation& situation) const { return situation.now; }

// The paper's source never stops scanning. Ours does, so the scan goes on over the last frame.
Instant PaperController::repeat_due(const Situation& /*situation*/, const PictureCoder& coder) const {
  if (coder.dirty_mbs() == 0 && coder.oldest_lossy_change() == kNever) return kNever;
  return began_ + time_to_rescan(start_);
}

void PaperController::begin_picture(const Situation& situation, const PictureStart& start,
                                    PictureCoder& coder) {
  if (row_ * units_per_row_ < units_) minmax_.cut_frame_short();
  start_ = start;
  began_ = situation.now;
  row_ = 0;
  units_per_row_ = (coder.grid().columns + Minmax::kUnitMbs - 1) / Minmax::kUnitMbs;
  units_ = units_per_row_ * coder.grid().rows;
  minmax_.begin_frame(to_seconds(situation.link.latency_budget) / to_seconds(start.period) * units_);
}

Instant PaperController::slot_time(int unit) const { return began_ + start_.period * unit / units_; }

// Restoration lasts until the real buffer is empty, which cannot be known ahead.
Instant PaperController::coding_due(const Situation& situation) const {
  return raster_ || minmax_.restoring() ? slot_time(row_ * units_per_row_) : situation.now;
}

bool PaperController::code_some(const Situation& situation, PictureCoder& coder) {
  if (!start_.fresh && situation.frame_waiting) return true;
  const LinkState& link = situation.link;
  const codec::MbRange row = coder.grid().row(row_);
  DataSize buffer = link.backlog;
  Instant drained_until = situation.now;
  for (int unit = 0; unit < units_per_row_; ++unit) {
    const Instant slot = slot_time(row_ * units_per_row_ + unit);
    if (slot > drained_until) {  // step 1.2
      // Bits leave ahead of their slots, so only a raster wastes what an empty buffer could have sent.
      buffer -= link.capacity * (slot - drained_until);
      if (raster_) buffer = std::max(buffer, DataSize{});
      drained_until = slot;
    }
    const int first = row.first + unit * Minmax::kUnitMbs;
    buffer += code_unit({.buffer = std::max(buffer, DataSize{}),
                         .effective = link.capacity * link.latency_budget,
                         .lateness = link.capacity * (drained_until - slot)},
                        {first, std::min(Minmax::kUnitMbs, row.end() - first)}, coder);
  }
  return ++row_ == coder.grid().rows;
}

DataSize PaperController::code_unit(const MinmaxSlot& slot, codec::MbRange mbs, PictureCoder& coder) {
  const Minmax::Decision decision = minmax_.decide(slot);
  const bool is_static = coder.dirty_mbs(mbs) == 0;
  UnitOrder order{.mbs = mbs};
  if (!decision.skip && !is_static) order.qp = minmax_.qp();
  if (decision.may_refine && is_static) order.refine_still_since = start_.captured;
  const DataSize size = on_wire(coder.code({&order, 1}).size);
  minmax_.coded(is_static ? DataSize{} : size);
  return size;
}

}  // namespace airpane::sender
