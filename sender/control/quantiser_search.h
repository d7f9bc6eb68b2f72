// Finds the finest quantiser whose picture fits a budget, by trial coding a sample of its MBs.
#pragma once

#include <array>
#include <optional>

#include "sender/control/picture_coder.h"

namespace airpane::sender {

struct QuantiserChoice {
  codec::Qp qp;
  DataSize size;  // predicted, on the wire
};

class QuantiserSearch {
 public:
  // Call first for each picture.
  void begin(PictureCoder& coder, int dirty_mbs);
  DataSize predict(codec::Qp qp);
  // If even `coarsest` does not fit, that is the choice. Near a tie, the last choice stands.
  QuantiserChoice finest_within(DataSize budget, codec::Qp coarsest);
  // What the picture really took at `qp`, which corrects later predictions.
  void learn(codec::Qp qp, DataSize actual);

 private:
  codec::Qp finest_lossy_within(DataSize budget, codec::Qp coarsest);
  DataSize trial(codec::Qp qp);

  PictureCoder* coder_ = nullptr;
  int dirty_mbs_ = 0;
  std::array<std::optional<DataSize>, codec::kCoarsestQp.value + 1> trials_;
  codec::Qp last_{28};
  codec::Qp last_lossy_{28};
  std::array<double, 2> correction_{1.04, 1.04};  // lossy, lossless
};

}  // namespace airpane::sender
