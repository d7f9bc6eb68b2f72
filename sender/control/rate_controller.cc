#include "sender/control/rate_controller.h"

#include "sender/control/default_controller.h"
#include "sender/control/paper_controller.h"

namespace airpane::sender {

std::unique_ptr<RateController> make_rate_controller(const ControlOptions& options) {
  if (options.algorithm == RateControl::kPaper && !options.fixed_qp) {
    return std::make_unique<PaperController>(options);
  }
  return std::make_unique<DefaultController>(options);
}

}  // namespace airpane::sender
