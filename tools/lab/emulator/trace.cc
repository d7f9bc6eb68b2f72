#include "tools/lab/emulator/trace.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "common/base/errors.h"
#include "tools/lab/emulator/iperf_trace.h"
#include "tools/lab/emulator/number_table.h"

namespace airpane::lab {
namespace {

constexpr Duration kLongestTrace = 24h * 365;
// A link walks through each step, so this bounds the work for a second of it.
constexpr Duration kShortestPeriod = 1ms;

// Joins intervals into a schedule.
class StepList {
 public:
  void add(const TextLine& line, double seconds, BitRate rate) {
    if (!(seconds >= 0)) throw line_failure(line, "the time goes backwards");
    if (seconds > to_seconds(kLongestTrace - end_))
      throw line_failure(line, "the trace is longer than a year");
    if (!(rate >= BitRate() && rate <= BitRate::mbps(1e6)))
      throw line_failure(line, "the rate is not from 0 to 1000000 Mbit/s");
    if (from_seconds(seconds) == 0s) return;
    if (steps_.empty() || steps_.back().rate != rate) steps_.push_back({end_, rate});
    end_ += from_seconds(seconds);
  }

  Schedule finish() {
    if (end_ < kShortestPeriod) throw Failure("it is shorter than a millisecond");
    Schedule schedule(std::move(steps_), end_);
    if (schedule.nominal() == BitRate()) throw Failure("its rate is zero throughout");
    return schedule;
  }

 private:
  std::vector<CapacityStep> steps_;
  Duration end_{};
};

bool has_any(const std::string& heading, std::initializer_list<std::string_view> parts) {
  return std::ranges::any_of(parts,
                             [&](std::string_view part) { return heading.find(part) != std::string::npos; });
}

bool names_rate(const std::string& heading) {
  return has_any(heading, {"bit", "bps", "b/s", "rate", "throughput", "capacity", "bandwidth"});
}

bool names_time(const std::string& heading) {
  return !names_rate(heading) &&
         (has_any(heading, {"time", "sec"}) || heading == "t" || heading == "s" || heading == "ms");
}

double seconds_per_unit(const std::string& heading) {
  return heading == "ms" || has_any(heading, {"(ms", "[ms", "_ms", " ms", "msec", "milli"}) ? 1e-3 : 1;
}

BitRate rate_unit(const std::string& heading) {
  const double bits = has_any(heading, {"byte"}) ? 8 : 1;
  if (has_any(heading, {"mb", "mega"})) return BitRate::bps(1e6 * bits);
  if (has_any(heading, {"kb", "kilo"})) return BitRate::bps(1e3 * bits);
  if (has_any(heading, {"gb", "giga"})) return BitRate::bps(1e9 * bits);
  return has_any(heading, {"bps", "bit/s", "bits", "byte"}) ? BitRate::bps(bits) : BitRate::mbps(1);
}

struct TraceColumns {
  size_t time = 0;
  size_t rate = 1;
  double seconds_per_unit = 1;
  BitRate rate_unit = BitRate::mbps(1);
};

TraceColumns find_columns(const NumberTable& table) {
  const std::vector<std::string>& headings = table.headings();
  const auto find = [&](auto names) {
    return static_cast<size_t>(std::ranges::find_if(headings, names) - headings.begin());
  };
  TraceColumns found{find(names_time), find(names_rate)};
  if (table.columns() == 2) {
    const bool swapped = !headings.empty() && found.rate == 0 && !names_rate(headings[1]);
    found = swapped ? TraceColumns{1, 0} : TraceColumns{0, 1};
  } else if (found.time == headings.size() || found.rate == headings.size()) {
    throw line_failure(table.line(0),
                       "expected two columns, seconds and Mbit/s, or a header that names them");
  }
  if (headings.empty()) return found;
  return {found.time, found.rate, seconds_per_unit(headings[found.time]), rate_unit(headings[found.rate])};
}

// A rate holds until the next row's time, and the last for as long as the one before it did.
Schedule from_rate_table(const NumberTable& table) {
  const TraceColumns columns = find_columns(table);
  StepList steps;
  double last_length = 1;
  for (size_t row = 0; row < table.rows(); ++row) {
    const double start = table.number(row, columns.time);
    const BitRate rate = columns.rate_unit * table.number(row, columns.rate);
    steps.add(table.line(row), 0, rate);
    const bool last = row + 1 == table.rows();
    const double seconds =
        last ? last_length : (table.number(row + 1, columns.time) - start) * columns.seconds_per_unit;
    steps.add(table.line(last ? row : row + 1), seconds, rate);
    if (seconds > 0) last_length = seconds;
  }
  return steps.finish();
}

// As in Mahimahi itself, the last time is the period, so its packets fall on the next round's start.
Schedule from_mahimahi(const NumberTable& table) {
  constexpr BitRate kPacketPerMs = BitRate::mbps(12);
  const bool holds_rates = !table.headings().empty() && names_rate(table.headings()[0]);
  std::map<double, int> packets;
  double period = 0;
  for (size_t row = 0; row < table.rows(); ++row) {
    const double ms = table.number(row, 0);
    if (holds_rates || ms != std::floor(ms) || ms < period) {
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
  return steps.finish();
}

}  // namespace

Schedule parse_trace(std::string content) {
  const std::string text = to_utf8(std::move(content));
  const std::vector<TextLine> lines = split_lines(text);
  if (const std::vector<IperfInterval> intervals = read_iperf_intervals(lines); !intervals.empty()) {
    StepList steps;
    for (const IperfInterval& interval : intervals) steps.add(interval.line, interval.seconds, interval.rate);
    return steps.finish();
  }
  const NumberTable table(lines);
  return table.columns() == 1 ? from_mahimahi(table) : from_rate_table(table);
}

Schedule read_trace(const std::string& path) {
  std::string content = read_whole_file(path);
  try {
    return parse_trace(std::move(content));
  } catch (const Failure& failure) {
    throw Failure("cannot read the trace {}: {}", path, failure.what());
  }
}

}  // namespace airpane::lab
