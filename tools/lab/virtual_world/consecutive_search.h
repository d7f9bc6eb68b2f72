// The paper's oracle (section V.B): the finest single quantiser with which no unit is ever late.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>

#include "sender/session/sender_options.h"
#include "sender/source/clip.h"
#include "tools/lab/emulator/schedule.h"

namespace airpane::lab {

// Tries the candidates in order, from fine to coarse. Nothing if none fits.
std::optional<codec::Qp> consecutive_search(std::span<const codec::Qp> candidates,
                                            const std::function<bool(codec::Qp)>& fits);

// An encoder buffer that knows the channel's future. Times count from the schedule's start.
class ForeseeingBuffer {
 public:
  explicit ForeseeingBuffer(Schedule capacity) : capacity_(std::move(capacity)) {}

  // Adds data at `ready`. False if it is not through by `deadline`, which is b(t) > b_eff(t).
  bool add(Duration ready, DataSize size, Duration deadline);

 private:
  Schedule capacity_;
  Duration empty_at_{};
};

struct OracleProblem {
  std::function<std::unique_ptr<sender::Clip>()> open_clip;
  Schedule capacity;
  Duration first_frame{};  // on the schedule
  Duration latency_budget{};
  sender::StreamOptions stream;
};

// Codes the clip with the real encoder, once for each quantiser, up to its first late unit.
// It takes the channel's capacity to be all for the stream, with no loss.
std::optional<codec::Qp> oracle_quantiser(const OracleProblem& problem);

}  // namespace airpane::lab
