#pragma once

#include <optional>
#include <span>

#include "tools/lab/emulator/text_file.h"
#include "tools/lab/emulator/trace.h"

namespace airpane::lab {

// Nothing if it is not iperf's output. It takes the receiving side where there is one, sums parallel
// streams, and plays several tests in turn. Throws Failure.
std::optional<Trace> read_iperf(std::span<const TextLine> lines);

}  // namespace airpane::lab
