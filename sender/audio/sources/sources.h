// The two sources of audio. Each runs on its caller's thread until its end, or until `stop`.
#pragma once

#include <stop_token>

#include "sender/audio/sources/block_coder.h"
#include "sender/source/open_source.h"

namespace airpane::sender {

// What the default output device plays. It waits for a sound server, and outlives one's restart.
// With `room_only`, nothing is heard on this machine meanwhile.
void capture_desktop_audio(BlockCoder& coder, bool room_only, const std::stop_token& stop);

// The audio of the file that `pictures` shows, in step with them. Throws Failure if it cannot be decoded.
void play_file_audio(const SourceOptions& options, const FrameSource& pictures, BlockCoder& coder,
                     const std::stop_token& stop);

}  // namespace airpane::sender
