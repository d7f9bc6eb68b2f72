#pragma once

#include "common/base/command_line.h"
#include "sender/budget/budgets.h"
#include "sender/control/rate_controller.h"
#include "sender/transport/send_link.h"

namespace airpane::sender {

struct StreamOptions {
  ControlOptions control;
  LinkOptions link;
  CodingMode mode = CodingMode::kAuto;
  int threads = 1;

  Budgets budgets() const { return {control.encode_budget, control.power_budget, threads}; }
  void set_every_frame(bool every_frame) { control.every_frame = link.every_frame = every_frame; }
};

// Declares --latency, --max-rate, --rate-control, --mode, --qp and the like.
void add_stream_flags(Command command, StreamOptions& options);

}  // namespace airpane::sender
