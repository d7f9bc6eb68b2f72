// A clip in memory, so that every system gets the same frames, and none is timed reading them.
#pragma once

#include <string>
#include <vector>

#include "sender/source/open_source.h"

namespace airpane::lab {

struct Footage {
  std::string name;
  std::vector<sender::ClipFrame> frames;  // at least one, all of one size

  Size size() const { return frames.front().pixels.size; }
  Duration duration() const { return frames.back().time + frames.back().period; }
  Duration period() const { return duration() / std::ssize(frames); }
  // "film.mp4, 640x360, 30 frames"
  std::string describe() const;
};

// Throws Failure if the source is empty, changes its size, or is too long to hold.
Footage load_footage(const sender::SourceOptions& source);

// Plays every nth frame. The footage must outlive it.
class FootageClip : public sender::Clip {
 public:
  explicit FootageClip(const Footage& footage, int every = 1) : footage_(footage), every_(every) {}

  std::optional<sender::ClipFrame> next() override;

 private:
  const Footage& footage_;
  int every_;
  size_t next_ = 0;
};

}  // namespace airpane::lab
