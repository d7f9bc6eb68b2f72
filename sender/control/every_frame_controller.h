#pragma once

#include "sender/control/default_controller.h"

namespace airpane::sender {

// For --fps 0, where no frame has a deadline: each is coded as soon as the link has room, and exactly
// unless a quantiser is given.
class EveryFrameController : public DefaultController {
 public:
  explicit EveryFrameController(const ControlOptions& options)
      : DefaultController({.fixed_qp = options.fixed_qp.value_or(codec::kLosslessQp)}) {}

  Instant frame_due(const Situation& situation) const override { return when_link_wants_more(situation); }
};

}  // namespace airpane::sender
