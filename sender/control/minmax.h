// The MINMAX rate control of Belyaev, Turlikov and Ukhanova (2010), section V, on slotted time:
// one unit a slot. Step and equation numbers are the paper's.
#pragma once

#include <array>
#include <cstdint>

#include "common/base/units.h"
#include "common/codec/format.h"

namespace airpane::sender {

struct MinmaxParameters {
  codec::Qp first_qp = codec::kLosslessQp;  // q0: Theorem 2 needs it no coarser than the best
  int step_up = 3;                          // dq+
  int step_down = 2;                        // dq-
  double refinement_share = 0.15;           // alpha
  int hold_latencies = 2;                   // SKIP is held for this many times LfN units, plus one
};

struct MinmaxSlot {
  DataSize buffer;     // b(t), after the slot's transmission
  DataSize effective;  // b_eff(t)
  DataSize lateness;   // what the channel could have sent while this unit was overdue
};

class Minmax {
 public:
  static constexpr int kUnitMbs = 2;    // M
  static constexpr size_t kWindow = 5;  // w

  struct Decision {
    bool skip = false;
    bool may_refine = false;  // a static unit may be resent losslessly
  };

  explicit Minmax(const MinmaxParameters& parameters);

  // The frame ends before all its units are decided, so the virtual buffer has not tried a whole one.
  void cut_frame_short() { cut_short_ = true; }
  // `latency_slots` is LfN.
  void begin_frame(double latency_slots);
  Decision decide(const MinmaxSlot& slot);
  // r(q) of the unit just decided, without its refinement.
  void coded(DataSize size);

  codec::Qp qp() const { return qp_; }
  bool restoring() const { return mode_ != Mode::kAccumulating; }
  bool restored_in_frame() const { return restored_in_frame_; }
  int64_t restorations() const { return restorations_; }

 private:
  enum class Mode { kAccumulating, kDraining, kHolding };
  bool skips_to_restore(const MinmaxSlot& slot);

  MinmaxParameters parameters_;
  codec::Qp qp_;
  Mode mode_ = Mode::kAccumulating;
  int64_t hold_left_ = 0;
  int64_t restorations_ = 0;
  bool restored_in_frame_ = false;
  double latency_slots_ = 1;

  // The virtual buffer (V.D), in bits, which tries the next finer quantiser.
  std::array<DataSize, kWindow> least_effective_{};  // of recent frames
  size_t frames_ = 0;
  bool frame_opened_ = false;
  bool cut_short_ = false;
  double finer_ratio_ = 1;
  double window_effective_ = 0;  // (19)
  double virtual_buffer_ = 0;    // (17)
  double virtual_peak_ = 0;
  double virtual_excess_ = 0;  // (20)
};

}  // namespace airpane::sender
