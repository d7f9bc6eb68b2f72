#pragma once

#include "receiver/audio/playback/playback_device.h"

namespace airpane::receiver {

// The device that ALSA calls "default".
std::unique_ptr<PlaybackDevice> open_alsa_device(std::stop_token stop);

}  // namespace airpane::receiver
