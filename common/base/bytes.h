#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace airpane {

using Bytes = std::vector<uint8_t>;
using ByteView = std::span<const uint8_t>;
using ByteSpan = std::span<uint8_t>;

}  // namespace airpane
