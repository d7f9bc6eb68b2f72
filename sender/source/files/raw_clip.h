#pragma once

#include <memory>

#include "sender/source/clip.h"
#include "sender/source/files/input_file.h"

namespace airpane::sender {

// Packed bgr0 frames at 60 Hz. Bytes left over after the last whole frame get a warning.
std::unique_ptr<Clip> open_raw_clip(std::unique_ptr<InputFile> input, Size size);

}  // namespace airpane::sender
