// The intervals of iperf's reports, without their totals.
#pragma once

#include <span>
#include <vector>

#include "common/base/units.h"
#include "tools/lab/emulator/text_file.h"

namespace airpane::lab {

// Who measured a rate, from the least telling to the most.
enum class IperfSide { kUdpSender, kTcpSender, kUnknown, kReceiver };

struct IperfInterval {
  TextLine line;
  double start = 0;  // seconds from the start of its test
  double end = 0;
  BitRate rate;
  IperfSide side = IperfSide::kUnknown;
  bool is_sum = false;  // of parallel streams
};

struct IperfTest {
  std::vector<IperfInterval> intervals;
  bool is_server_output = false;  // which a client fetched, and so the same test as another
};

// Both return nothing for a file of another kind, and throw Failure for a broken one.
// The console output of iperf3 or iperf2, or iperf2's CSV.
std::vector<IperfTest> read_iperf_text(std::span<const TextLine> lines);
// iperf3's --json or --json-stream.
std::vector<IperfTest> read_iperf_json(std::span<const TextLine> lines);

}  // namespace airpane::lab
