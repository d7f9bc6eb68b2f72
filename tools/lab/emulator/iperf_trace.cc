#include "tools/lab/emulator/iperf_trace.h"

#include <algorithm>
#include <map>

#include "tools/lab/emulator/iperf_intervals.h"
#include "tools/lab/emulator/number_table.h"
#include "tools/lab/emulator/step_list.h"

namespace airpane::lab {
namespace {

// From one boundary of an interval to the next.
struct IperfSpan {
  TextLine line;
  std::optional<BitRate> streams;
  std::optional<BitRate> sum;
};

// iperf's own sum is the more exact, but iperf2 leaves it out once a stream has ended.
void add_test(const std::vector<IperfInterval>& intervals, StepList& steps) {
  // A stream's intervals meet to within the digits that iperf prints.
  constexpr double kWidestGap = 0.05;
  std::map<double, IperfSpan> spans;
  for (const IperfInterval& interval : intervals) spans[interval.end].line = interval.line;
  for (const IperfInterval& interval : intervals) spans[interval.start].line = interval.line;
  for (const IperfInterval& interval : intervals) {
    for (auto span = spans.find(interval.start); span->first < interval.end; ++span) {
      IperfSpan& rates = span->second;
      if (interval.is_sum) rates.sum = interval.rate;
      if (!interval.is_sum) rates.streams = rates.streams.value_or(BitRate()) + interval.rate;
    }
  }
  BitRate rate;
  for (auto span = spans.begin(); std::next(span) != spans.end(); ++span) {
    const auto& [line, streams, sum] = span->second;
    const double seconds = std::next(span)->first - span->first;
    if (!streams && !sum && seconds > kWidestGap)
      throw line_failure(std::next(span)->second.line,
                         fmt::format("the {:g} s before this interval are missing", seconds));
    rate = sum.value_or(streams.value_or(rate));
    steps.add(line, seconds, rate);
  }
}

}  // namespace

std::optional<Trace> read_iperf(std::span<const TextLine> lines) {
  std::vector<IperfTest> tests = read_iperf_json(lines);
  if (tests.empty()) tests = read_iperf_text(lines);
  if (tests.empty()) return std::nullopt;
  std::pair best{IperfSide::kUdpSender, false};
  for (const IperfTest& test : tests) {
    for (const IperfInterval& interval : test.intervals)
      best = std::max(best, {interval.side, test.is_server_output});
  }
  const IperfSide side = best.first;
  if (side == IperfSide::kUdpSender) {
    throw Failure(
        "it is the log of iperf's UDP sender, which holds only the rate that was offered; use the "
        "receiving end's log, or run iperf3 with --get-server-output");
  }
  StepList steps;
  size_t count = 0;
  for (IperfTest& test : tests) {
    std::erase_if(test.intervals, [&](const IperfInterval& interval) { return interval.side != side; });
    if (test.intervals.empty() || test.is_server_output != best.second) continue;
    add_test(test.intervals, steps);
    ++count;
  }
  const char* end = side == IperfSide::kReceiver    ? " at the receiving end"
                    : side == IperfSide::kTcpSender ? " at the sending end"
                                                    : "";
  return Trace{steps.finish(), fmt::format("iperf's intervals{}, in its own units{}", end,
                                           count > 1 ? fmt::format(", of {} tests in turn", count) : "")};
}

}  // namespace airpane::lab
