// What gives way when the link or a processor is too slow. Each part is told only its own consequence.
#pragma once

#include <optional>

#include "sender/transport/payload.h"

namespace airpane::sender {

struct FramePolicy {
  // The source runs by the clock, and a newer frame replaces one that waits. If not, the source waits for
  // the sender, and the sender for the receiver's outputs.
  bool drops_frames;
  // Quality and the motion search give way, so that a frame meets its deadline.
  bool minds_delay;
  Reliability reliability;
};

inline constexpr FramePolicy kLive{
    .drops_frames = true, .minds_delay = true, .reliability = Reliability::kPartial};
inline constexpr FramePolicy kEveryFrame{
    .drops_frames = false, .minds_delay = false, .reliability = Reliability::kFull};

// For the value of --fps.
constexpr FramePolicy frame_policy(std::optional<double> fps) { return fps == 0.0 ? kEveryFrame : kLive; }

}  // namespace airpane::sender
