// Recorded capacity: Mahimahi, iperf's output, or a table of times and rates, told apart by content.
// The schedule repeats. Formats: docs/links.md.
#pragma once

#include <optional>
#include <string>

#include "tools/lab/emulator/schedule.h"

namespace airpane::lab {

// What the user says of a table. It overrides the header.
struct TableHints {
  std::string time_column;  // a heading, or a number from 1
  std::string rate_column;
  std::optional<Duration> time_unit;
  std::optional<BitRate> rate_unit;
  std::optional<char> decimal_mark;

  bool operator==(const TableHints&) const = default;
};

struct Trace {
  Schedule schedule;
  std::string reading;  // the format, columns and units, in words
};

// Both throw Failure, with the number of a line that cannot be read, or the flag that settles a doubt.
Trace parse_trace(std::string content, const TableHints& hints = {});
// Logs how it was read.
Schedule read_trace(const std::string& path, const TableHints& hints = {});

}  // namespace airpane::lab
