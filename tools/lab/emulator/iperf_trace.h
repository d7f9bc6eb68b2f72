#pragma once

#include <span>
#include <vector>

#include "common/base/units.h"
#include "tools/lab/emulator/text_file.h"

namespace airpane::lab {

struct IperfInterval {
  TextLine line;
  double seconds = 0;
  BitRate rate;
};

// The intervals in iperf3's console output, or none if it is something else. Of a two-way test it
// takes the received direction, and of parallel streams their sum. Throws Failure on a broken interval.
std::vector<IperfInterval> read_iperf_intervals(std::span<const TextLine> lines);

}  // namespace airpane::lab
