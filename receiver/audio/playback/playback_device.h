// The default loudspeaker. One thread makes and uses it. All throws Failure if it fails, or if a stop is
// requested.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <stop_token>

#include "common/audio/packet.h"

namespace airpane::receiver {

class PlaybackDevice {
 public:
  virtual ~PlaybackDevice() = default;
  // Waits until samples can be written, and says how many.
  virtual size_t await_room() = 0;
  // When the next sample to be written will be heard. Nothing if that is unknown.
  virtual std::optional<Instant> next_sample_time() = 0;
  virtual void write(std::span<const audio::Sample> samples) = 0;
};

// Through the sound server; or, where none runs, as on a small board without a desktop, through ALSA.
std::unique_ptr<PlaybackDevice> open_playback_device(const std::stop_token& stop);

}  // namespace airpane::receiver
