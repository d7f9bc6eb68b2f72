#pragma once

#include <memory>
#include <optional>

#include "sender/source/clip.h"
#include "sender/source/files/input_file.h"

namespace airpane::sender {

// A video or an image in any format that libav reads, as a player would show it. A file is checked at
// once; a pipe is not read until next().
std::unique_ptr<Clip> open_media_clip(std::unique_ptr<InputFile> input, std::optional<Size> max_size);
// A Video4Linux camera, in its best mode that is no larger than `wanted`. It starts on the first next().
std::unique_ptr<Clip> open_camera_clip(std::unique_ptr<InputFile> device, Size wanted,
                                       std::optional<Size> max_size);

}  // namespace airpane::sender
