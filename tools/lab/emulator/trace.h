// Recorded capacity: Mahimahi, iperf3's console output, or a table of seconds and Mbit/s, told apart
// by content. The schedule repeats. Formats: docs/links.md.
#pragma once

#include <string>

#include "tools/lab/emulator/schedule.h"

namespace airpane::lab {

// Both throw Failure, with the number of a line that cannot be read.
Schedule parse_trace(std::string content);
Schedule read_trace(const std::string& path);

}  // namespace airpane::lab
