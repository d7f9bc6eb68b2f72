#pragma once

#include "common/base/command_line.h"
#include "sender/budget/budgets.h"
#include "sender/control/rate_controller.h"
#include "sender/estimate/channel_estimate.h"
#include "sender/session/frame_policy.h"

namespace airpane::sender {

struct StreamOptions {
  ControlOptions control;
  LinkOptions link;
  FramePolicy policy = kLive;
  CodingMode mode = CodingMode::kAuto;
  int threads = 1;
  int most_threads = 1;  // as FrameCoder's

  Budgets budgets() const { return {control.encode_budget, control.power_budget, threads}; }
};

// Declares --latency, --max-rate, --rate-control, --mode, --qp and the like.
void add_stream_flags(Command command, StreamOptions& options);
// Call once the policy is set. Warns if one flag has made another void.
void warn_of_overridden_flags(const StreamOptions& options);

}  // namespace airpane::sender
