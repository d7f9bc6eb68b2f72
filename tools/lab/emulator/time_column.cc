#include "tools/lab/emulator/time_column.h"

#include <algorithm>
#include <array>

#include "tools/lab/emulator/timestamp.h"

namespace airpane::lab {
namespace {

std::string time_unit_name(Duration unit) {
  constexpr std::array<std::pair<Duration, const char*>, 6> kNames{
      {{1ns, "ns"}, {1us, "us"}, {1ms, "ms"}, {1s, "s"}, {1min, "minutes"}, {1h, "hours"}}};
  const auto* found = std::ranges::find(kNames, unit, &std::pair<Duration, const char*>::first);
  return found == kNames.end() ? "days" : found->second;
}

// The unit in which `stamp` is a time from 1998 to 2103. The ranges do not overlap.
std::optional<Duration> epoch_unit(long double stamp) {
  for (const Duration unit : std::array<Duration, 4>{1s, 1ms, 1us, 1ns}) {
    const long double seconds = stamp * to_seconds(unit);
    if (seconds >= 9e8 && seconds <= 4.2e9) return unit;
  }
  return std::nullopt;
}

TimeColumn read_counts(const NumberTable& table, size_t column, std::optional<Duration> stated) {
  constexpr double kMostSeconds = 4.2e9;
  const long double first = table.number(0, column);
  const std::optional<Duration> epoch = stated ? std::nullopt : epoch_unit(first);
  if (!stated && !epoch && first > kMostSeconds)
    throw line_failure(table.line(0), "the time's unit is not clear; give it with --trace-time-unit");
  const Duration unit = stated.value_or(epoch.value_or(1s));
  TimeColumn times{.unit = time_unit_name(unit) + (epoch ? " since 1970" : ""), .assumed = !stated && !epoch};
  for (size_t row = 0; row < table.rows(); ++row) {
    const long double seconds = (table.number(row, column) - first) * unit.count() / 1e9L;
    times.seconds.push_back(
        static_cast<double>(std::clamp<long double>(seconds, -kMostSeconds, kMostSeconds)));
  }
  return times;
}

Timestamp row_timestamp(const NumberTable& table, size_t row, size_t column) {
  std::optional<Timestamp> stamp = read_timestamp(table.cell(row, column));
  if (!stamp)
    throw line_failure(table.line(row), fmt::format("column {} is not a date or a time", column + 1));
  // The date may have a column of its own.
  const std::optional<Timestamp> date =
      column > 0 ? read_timestamp(table.cell(row, column - 1)) : std::nullopt;
  if (!stamp->has_date() && date && !date->clock) return {date->day_first, date->month_first, stamp->clock};
  return *stamp;
}

using DayReading = std::optional<std::chrono::sys_days> Timestamp::*;

// Empty if some row cannot be read that way.
std::vector<double> dated_seconds(const std::vector<Timestamp>& stamps, DayReading reading) {
  std::vector<double> seconds;
  const std::optional<std::chrono::sys_days> first = stamps[0].*reading;
  for (const Timestamp& stamp : stamps) {
    const std::optional<std::chrono::sys_days> day = stamp.*reading;
    if (!first || !day) return {};
    seconds.push_back(to_seconds(*day - *first + stamp.clock.value_or(0s) - stamps[0].clock.value_or(0s)));
  }
  return seconds;
}

TimeColumn read_dates(const std::vector<Timestamp>& stamps) {
  const std::vector<double> day_first = dated_seconds(stamps, &Timestamp::day_first);
  const std::vector<double> month_first = dated_seconds(stamps, &Timestamp::month_first);
  if (day_first.empty() == month_first.empty() && (day_first.empty() || day_first != month_first))
    throw Failure("its dates may have the day or the month first; write them as 2026-05-04");
  return {day_first.empty() ? month_first : day_first, "dates"};
}

TimeColumn read_clocks(const NumberTable& table, const std::vector<Timestamp>& stamps,
                       std::optional<Duration> unit) {
  TimeColumn times{.unit = "clock times"};
  Duration first{}, last{};
  double days = 0;
  for (size_t row = 0; row < stamps.size(); ++row) {
    Duration clock = stamps[row].clock.value_or(0s);
    if (stamps[row].may_be_minutes && unit != 1min && unit != 1h) {
      if (unit != 1s) {
        throw line_failure(table.line(row),
                           "the time may be hours:minutes or minutes:seconds; give the unit "
                           "of its last part with --trace-time-unit min or s");
      }
      clock /= 60;
    }
    if (row == 0) first = last = clock;
    if (clock < last - 12h) ++days;  // past midnight
    last = clock;
    times.seconds.push_back(to_seconds(clock - first) + days * to_seconds(24h));
  }
  return times;
}

}  // namespace

TimeColumn read_times(const NumberTable& table, size_t column, std::optional<Duration> unit) {
  if (!read_timestamp(table.cell(0, column))) return read_counts(table, column, unit);
  std::vector<Timestamp> stamps;
  for (size_t row = 0; row < table.rows(); ++row) {
    stamps.push_back(row_timestamp(table, row, column));
    if (stamps[row].has_date() != stamps[0].has_date())
      throw line_failure(table.line(row), "only some of the times have a date");
  }
  return stamps[0].has_date() ? read_dates(stamps) : read_clocks(table, stamps, unit);
}

}  // namespace airpane::lab
