#include "tools/lab/systems/shared/steady_run.h"

#include "tools/lab/virtual_world/run_record.h"

namespace airpane::lab {

SteadyOutcome run_on_steady_link(const Footage& footage, const SteadyLinkRun& run) {
  // For the handshake and the last frame, on the slowest link. Refinement may be cut short.
  constexpr Duration kTimeToSpare = 3s;
  FootageClip clip(footage, run.every);
  World world(clip, {.link = {.capacity = BitRate::mbps(1000), .delay = 1ms},
                     .stream = {.control = {.sharpness_first = run.sharpness_first},
                                .link = {.max_rate = run.capacity}}});
  RunRecord record(world);
  world.run_to_end(footage.duration() + kTimeToSpare);

  SteadyOutcome outcome;
  const std::span<const SimulatedFrame> settled =
      std::span(record.frames()).subspan(record.frames().size() / 4);
  double shown = 0;
  for (const SimulatedFrame& frame : settled) {
    if (!frame.psnr_db) continue;
    ++shown;
    outcome.psnr_db += *frame.psnr_db;
    outcome.latency_max = std::max(outcome.latency_max, frame.latency(world.now()));
  }
  outcome.psnr_db = shown > 0 ? outcome.psnr_db / shown : kUnknown;
  outcome.frames_per_second = shown / to_seconds(footage.period() * run.every * std::ssize(settled));
  return outcome;
}

}  // namespace airpane::lab
