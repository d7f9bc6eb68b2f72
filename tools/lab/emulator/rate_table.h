#pragma once

#include "tools/lab/emulator/number_table.h"
#include "tools/lab/emulator/trace.h"

namespace airpane::lab {

// Finds the time and the rate, and their units. Where there is doubt, throws Failure with the flag
// that settles it.
Trace read_rate_table(const NumberTable& table, const TableHints& hints);

}  // namespace airpane::lab
