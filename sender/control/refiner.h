#pragma once

#include "sender/control/rate_controller.h"

namespace airpane::sender {

// Resends still areas losslessly, in steps so small that a new frame hardly waits for one.
class Refiner {
 public:
  // kNever if the picture is exact.
  static Instant due(const Situation& situation, const PictureCoder& coder, Duration period);

  void begin_picture(const Situation& situation, Duration period);
  // True when the picture is finished.
  bool code_some(const Situation& situation, PictureCoder& coder);

 private:
  Instant still_since_;
  Instant ends_;
  bool text_only_ = false;                       // text shows its flaws most, so it goes first
  int next_mb_ = 0;                              // carries over, so that no area starves
  DataSize size_per_mb_ = DataSize::bytes(300);  // a moving mean, which starts at a photograph's
  std::vector<UnitOrder> orders_;
};

}  // namespace airpane::sender
