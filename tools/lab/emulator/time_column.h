#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tools/lab/emulator/number_table.h"

namespace airpane::lab {

struct TimeColumn {
  std::vector<double> seconds;  // of each row, from the first
  std::string unit;             // in words
  bool assumed = false;         // nothing gave the unit, so it is seconds
};

// Numbers in `unit`, stamps since 1970, dates or clock times. Throws Failure.
TimeColumn read_times(const NumberTable& table, size_t column, std::optional<Duration> unit);

}  // namespace airpane::lab
