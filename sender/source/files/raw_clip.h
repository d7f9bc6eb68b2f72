#pragma once

#include <memory>

#include "sender/source/clip.h"
#include "sender/source/files/input_file.h"

namespace airpane::sender {

enum class RawAccess {
  kRead,
  // Saves the kernel's copy, but the process dies if the file shrinks under a frame in use. So it
  // suits batch work, and not a sender that holds one frame for hours. Pipes are read regardless.
  kMap,
};

// Packed bgr0 frames at 60 Hz. Bytes left over after the last whole frame get a warning.
std::unique_ptr<Clip> open_raw_clip(std::unique_ptr<InputFile> input, Size size, RawAccess access);

}  // namespace airpane::sender
