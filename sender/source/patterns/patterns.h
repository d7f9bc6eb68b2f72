#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "sender/source/clip.h"

namespace airpane::sender {

std::vector<std::string_view> pattern_names();

// An endless 60 Hz clip of any size, the same on every run. Throws UsageError, which lists the names,
// if `name` (as in "desktop") is not one of them.
std::unique_ptr<Clip> open_pattern(std::string_view name, Size size);

}  // namespace airpane::sender
