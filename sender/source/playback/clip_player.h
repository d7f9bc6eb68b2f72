#pragma once

#include <memory>
#include <optional>

#include "sender/source/clip.h"
#include "sender/source/frame_source.h"

namespace airpane::sender {

enum class Pace {
  kClipTime,  // each frame waits for its time, then replaces one that was not taken
  kArrival,   // the same without the wait, for a clip that paces itself, as a camera does
  kTaker,     // each frame waits until the one before is taken
};

// Plays a clip as a live source, reading ahead on a thread of its own. Reading ends `time_limit`
// after the start, even if the clip has stalled.
std::unique_ptr<FrameSource> play_clip(std::unique_ptr<Clip> clip, Pace pace,
                                       std::optional<Duration> time_limit = {});

}  // namespace airpane::sender
