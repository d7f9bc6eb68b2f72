// Dates and clock times, as logs and spreadsheets write them.
#pragma once

#include <chrono>
#include <optional>
#include <string_view>

#include "common/base/time.h"

namespace airpane::lab {

struct Timestamp {
  // 04/05/2026 is two different days. Where a reading is impossible, it is left out.
  std::optional<std::chrono::sys_days> day_first;
  std::optional<std::chrono::sys_days> month_first;
  std::optional<Duration> clock;  // since midnight; in UTC, if it names its zone
  bool may_be_minutes = false;    // 10:30 alone, which `clock` takes for hours and minutes

  bool has_date() const { return day_first || month_first; }
};

// A date, a clock time, or both: "2026-05-04T10:00:02.5+02:00", "4 May 2026", "10:00:02 PM".
std::optional<Timestamp> read_timestamp(std::string_view text);

}  // namespace airpane::lab
