// An output device that plays nowhere, for --room-audio. While it is the default, the desktop's sound reaches
// only the receiver. The device itself names its owner and the default before it, so whoever finds one that
// has lost its owner can undo it.
#pragma once

#include "common/audio/audio_server.h"

namespace airpane::sender {

// It belongs to this connection. Does nothing if the default is another sender's. Throws Failure if refused.
void add_room_device(audio::Server& server);
// Those whose owner has gone, or is the client `finished`.
void remove_room_devices(audio::Server& server, uint32_t finished = PA_INVALID_INDEX);

}  // namespace airpane::sender
