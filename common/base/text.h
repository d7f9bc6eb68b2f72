#pragma once

#include <string>
#include <string_view>

namespace airpane {

// Valid UTF-8 that is safe on a terminal: control characters, direction overrides and stray bytes
// become U+FFFD.
std::string printable(std::string_view text);

}  // namespace airpane
