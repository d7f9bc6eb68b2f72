#pragma once

#include <vector>

#include "tools/lab/emulator/schedule.h"
#include "tools/lab/emulator/text_file.h"

namespace airpane::lab {

// Joins a trace's intervals into a schedule. Both methods throw Failure.
class StepList {
 public:
  void add(const TextLine& line, double seconds, BitRate rate);
  Schedule finish();

 private:
  std::vector<CapacityStep> steps_;
  Duration end_{};
};

}  // namespace airpane::lab
