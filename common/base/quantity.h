// Numbers with units, as people type them: 100mbit, 20ms, 2%, 30000/1001.
#pragma once

#include <optional>
#include <string_view>

#include "common/base/units.h"

namespace airpane {

// "ms", "sec", "minutes", in any case.
std::optional<Duration> time_unit(std::string_view name);
// "kbit", "Mbps", "MiB/s", "bytes per second". A capital B is a byte, and "mbps" is bits, unlike in tc.
std::optional<BitRate> rate_unit(std::string_view name);

// A flag's placeholder in --help gives its unit: MS, SECONDS, MBIT, PERCENT, SHARE, KB, BYTES, FPS or DB.
// The result is in that unit, as is a bare number. With any other placeholder, only a bare number is read.
std::optional<double> read_quantity(std::string_view text, std::string_view placeholder);
// "ms", "Mbit/s"; empty if the placeholder has no unit.
std::string_view unit_symbol(std::string_view placeholder);
// Throws UsageError, which names the unit and the limits.
double parse_quantity(std::string_view text, std::string_view placeholder, double lowest, double highest,
                      bool whole = false);

}  // namespace airpane
