#include "tools/lab/emulator/trace.h"

#include <cmath>
#include <map>

#include "common/base/errors.h"
#include "common/base/log.h"
#include "tools/lab/emulator/iperf_trace.h"
#include "tools/lab/emulator/rate_table.h"
#include "tools/lab/emulator/step_list.h"
#include "tools/lab/emulator/table_header.h"

namespace airpane::lab {
namespace {

// As in Mahimahi itself, the last time is the period, so its packets fall on the next round's start.
Trace from_mahimahi(const NumberTable& table, size_t column) {
  constexpr BitRate kPacketPerMs = BitRate::mbps(12);
  const Heading heading = find_header(table).headings[column];
  const bool holds_else = heading.kind == Heading::Kind::kRate || heading.time_unit.value_or(1ms) != 1ms;
  std::map<double, int> packets;
  double period = 0;
  for (size_t row = 0; row < table.rows(); ++row) {
    const auto ms = static_cast<double>(table.number(row, column));
    if (holds_else || ms != std::floor(ms) || ms < period) {
      throw line_failure(
          table.line(row),
          "one column must be whole milliseconds that never fall; rates need a column of seconds first");
    }
    ++packets[period = ms];
  }
  if (period > 0) packets[0] += std::exchange(packets[period], 0);
  StepList steps;
  const TextLine& last_line = table.line(table.rows() - 1);
  double end = 0;
  for (const auto& [ms, count] : packets) {
    steps.add(last_line, (ms - end) / 1e3, BitRate());
    if (ms < period) steps.add(last_line, 1e-3, kPacketPerMs * count);
    end = ms + 1;
  }
  return {steps.finish(), "Mahimahi, 1500 bytes at each line's millisecond"};
}

}  // namespace

Trace parse_trace(std::string content, const TableHints& hints) {
  const std::string text = to_utf8(std::move(content));
  const std::vector<TextLine> lines = split_lines(text);
  std::optional<Trace> trace = read_iperf(lines);
  if (!trace) {
    const NumberTable table(lines, hints.decimal_mark);
    const std::vector<size_t> columns = table.filled_columns();
    // With a header of several columns, a first row of one has only lost its rate.
    const bool one_column =
        table.width(0) == columns[0] + 1 && find_header(table).headings.size() == table.width(0);
    if (!one_column) return read_rate_table(table, hints);
    trace = from_mahimahi(table, columns[0]);
  }
  if (hints != TableHints{})
    throw Failure("the flags for columns, units and decimals are for tables, and this is {}", trace->reading);
  return *trace;
}

Schedule read_trace(const std::string& path, const TableHints& hints) {
  std::string content = read_whole_file(path);
  try {
    const auto [schedule, reading] = parse_trace(std::move(content), hints);
    logging::info("read {} as {}: {:.6g} s long, with a mean of {:.4g} Mbit/s", path, reading,
                  to_seconds(schedule.period()), schedule.nominal().in_mbps());
    return schedule;
  } catch (const Failure& failure) {
    throw Failure("cannot read the trace {}: {}", path, failure.what());
  }
}

}  // namespace airpane::lab
