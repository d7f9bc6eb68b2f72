// Pictures larger than `max_size`, or than the codec allows, shrink in proportion. Others pass untouched.
#pragma once

#include <memory>
#include <optional>

#include "sender/source/clip.h"
#include "sender/source/screen/screen.h"

namespace airpane::sender {

std::unique_ptr<Clip> shrink_clip(std::unique_ptr<Clip> clip, std::optional<Size> max_size);
// Only what is damaged is scaled again.
std::unique_ptr<Screen> shrink_screen(std::unique_ptr<Screen> screen, std::optional<Size> max_size);

}  // namespace airpane::sender
