#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "sender/source/clip.h"

namespace airpane::sender {

struct ClipEdits {
  std::optional<double> fps;  // above 0: every frame is kept, and timed anew
  std::optional<int64_t> frames;
  std::optional<Duration> duration;  // in the clip's own time
  bool loop = false;
  bool fps_drops_frames = false;  // instead, for a clip whose pace cannot change
};

std::unique_ptr<Clip> edit_clip(std::unique_ptr<Clip> clip, const ClipEdits& edits);

}  // namespace airpane::sender
