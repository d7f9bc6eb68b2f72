// Lays pictures and audio out on a movie's time line, by their capture times. It reads no clock.
#pragma once

#include <optional>

#include "receiver/display/compositor.h"
#include "receiver/output/movie_file.h"

namespace airpane::receiver {

// The length of an Opus packet's audio; nothing if it is malformed.
std::optional<Duration> opus_length(ByteView packet);

// Throws Failure as MovieFile does.
class Recording {
 public:
  explicit Recording(const std::string& path) : file_(path) {}

  // The first sets the movie's size. Pictures of another size are letterboxed into it.
  void add_picture(ImageView picture, std::span<const Rect> changed, Instant captured);
  // Shows the last picture again, `later` than before, so that time passes on a still screen.
  void hold_picture(Duration later);
  // Gaps become silence. A packet is left out if its time is already taken, or has no picture yet.
  void add_audio(ByteView opus, Instant captured);
  // The next picture follows at once, whenever it was captured.
  void cut() { origin_.reset(); }
  void close();

 private:
  void add_frame(Duration at);
  void add_silence_until(Duration end);

  MovieFile file_;
  Compositor compositor_;
  Size first_size_;
  Size last_size_;
  Image frame_;
  std::optional<Instant> origin_;  // the capture time that the movie's start stands for
  Duration next_frame_{};          // at the earliest
  Duration audio_end_{};
};

}  // namespace airpane::receiver
