// Finds the finest quantiser whose picture fits a budget, by trial coding a sample of its MBs.
#pragma once

#include <array>
#include <cmath>
#include <functional>
#include <optional>

#include "common/base/units.h"
#include "sender/control/quantiser_scale.h"

namespace airpane::sender {

struct QuantiserChoice {
  codec::Qp qp;
  DataSize size;  // predicted, on the wire
};

struct QuantiserLimits {
  DataSize size;
  codec::Qp finest = codec::kLosslessQp;
  codec::Qp coarsest = codec::kCoarsestQp;
  // A quantiser finer than `fine_below` must fit this too.
  DataSize fine_size;
  codec::Qp fine_below = codec::kLosslessQp;

  DataSize size_at(codec::Qp qp) const { return qp < fine_below ? std::min(size, fine_size) : size; }
};

class QuantiserSearch {
 public:
  // A picture's size on the wire at a quantiser, before correction.
  using Trial = std::function<DataSize(codec::Qp)>;

  // On the wire: what so many MBs cannot exceed.
  static DataSize largest_size(int mbs);

  // Call first for each picture.
  void begin(Trial trial, int dirty_mbs);
  DataSize predict(codec::Qp qp);
  // If even the coarsest does not fit, that is the choice. Near a tie, the last choice stands.
  QuantiserChoice finest_within(const QuantiserLimits& limits);
  // What the picture really took at `qp`, which corrects later predictions.
  void learn(codec::Qp qp, DataSize actual);
  // The ratio of sizes that half a step makes, by the latest trials.
  double half_step() const { return std::exp(log_size_per_step_ / 2); }

 private:
  // Headers and restarts that a sample does not see.
  static constexpr double kFirstCorrection = 1.04;

  codec::Qp finest_lossy_within(const QuantiserLimits& limits);

  Trial trial_;
  int dirty_mbs_ = 0;
  std::array<std::optional<DataSize>, codec::kCoarsestQp.value + 1> trials_;
  // The middle of the range, from which no answer is far.
  codec::Qp last_{28};
  codec::Qp last_lossy_ = last_;
  double log_size_per_step_ = kLogSizePerStep;                            // as last measured
  std::array<double, 2> correction_{kFirstCorrection, kFirstCorrection};  // lossy, lossless
};

}  // namespace airpane::sender
