#include "tools/lab/emulator/rate_table.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "common/base/quantity.h"
#include "tools/lab/emulator/step_list.h"
#include "tools/lab/emulator/table_header.h"
#include "tools/lab/emulator/time_column.h"
#include "tools/lab/emulator/timestamp.h"
#include "tools/lab/emulator/words.h"

namespace airpane::lab {
namespace {

constexpr const char* kTimeFlag = "--trace-time-column";
constexpr const char* kRateFlag = "--trace-rate-column";
// Under a header that gives no unit, values beyond these are more likely kbit/s or milliseconds.
constexpr BitRate kLikeliestRate = BitRate::mbps(10'000);
constexpr Duration kLikeliestStep = 100s;
constexpr Duration kLikeliestLength = 30min;

std::string rate_unit_name(BitRate unit) {
  for (const char* name : {"bit/s", "kbit/s", "Mbit/s", "Gbit/s", "B/s", "kB/s", "MB/s", "GB/s", "KiB/s",
                           "MiB/s", "GiB/s", "Kibit/s", "Mibit/s"}) {
    if (rate_unit(name) == unit) return name;
  }
  return fmt::format("{:g} bit/s", unit.in_bps());
}

class RateTable {
 public:
  RateTable(const NumberTable& table, const TableHints& hints)
      : table_(table), hints_(hints), header_(find_header(table)), filled_(table.filled_columns()) {
    choose_columns();
  }

  // A rate holds until the next row's time, and the last for as long as the one before it did.
  Trace read() const {
    const std::optional<BitRate> stated = stated_rate_unit();
    const BitRate unit = stated.value_or(BitRate::mbps(1));
    const TimeColumn times =
        read_times(table_, time_, hints_.time_unit ? hints_.time_unit : heading(time_).time_unit);
    std::vector<BitRate> rates;
    for (size_t row = 0; row < table_.rows(); ++row)
      rates.push_back(unit * static_cast<double>(table_.number(row, rate_)));
    if (times.assumed) check_assumed_seconds(times.seconds);
    if (!stated) check_assumed_megabits(rates);
    check_repeated_times(times.seconds, rates);

    StepList steps;
    double last_length = 1;
    for (size_t row = 0; row < rates.size(); ++row) {
      steps.add(table_.line(row), 0, rates[row]);
      const bool last = row + 1 == rates.size();
      const double seconds = last ? last_length : times.seconds[row + 1] - times.seconds[row];
      steps.add(table_.line(last ? row : row + 1), seconds, rates[row]);
      if (seconds > 0) last_length = seconds;
    }
    return {steps.finish(), fmt::format("a table with the time in {} ({}{}) and the rate in {} ({}{})",
                                        name(time_), times.unit, times.assumed ? ", assumed" : "",
                                        name(rate_), rate_unit_name(unit), stated ? "" : ", assumed")};
  }

 private:
  using Columns = std::vector<size_t>;

  const Heading& heading(size_t column) const { return header_.headings[column]; }

  std::string name(size_t column) const {
    const std::string& text = heading(column).text;
    return text.empty() ? fmt::format("column {}", column + 1)
                        : fmt::format("column {} '{}'", column + 1, text);
  }

  std::string names(const Columns& columns, std::string_view joint) const {
    constexpr size_t kMostShown = 12;
    std::vector<std::string> all;
    for (size_t at = 0; at < std::min(columns.size(), kMostShown); ++at) all.push_back(name(columns[at]));
    return fmt::format("{}", fmt::join(all, joint));
  }

  Failure doubt(std::string_view problem) const {
    return line_failure(header_.line.value_or(table_.line(0)), problem);
  }

  template <typename Test>
  Columns columns_where(Test test) const {
    Columns found;
    std::ranges::copy_if(filled_, std::back_inserter(found), test);
    return found;
  }

  Columns columns_of(Heading::Kind kind) const {
    return columns_where([&](size_t column) { return heading(column).kind == kind; });
  }

  Columns given_column(const std::string& given, const char* flag) const {
    Columns found = columns_where([&](size_t column) { return heading(column).text == given; });
    if (found.empty()) {
      found = columns_where([&](size_t column) {
        return lower_case(heading(column).text) == lower_case(given) || std::to_string(column + 1) == given;
      });
    }
    if (found.empty()) throw doubt(fmt::format("{} '{}' is none of {}", flag, given, names(filled_, ", ")));
    return found;
  }

  Columns time_candidates() const {
    if (!hints_.time_column.empty()) return given_column(hints_.time_column, kTimeFlag);
    Columns found = columns_of(Heading::Kind::kTime);
    if (found.empty()) {
      found = columns_where([&](size_t column) {
        const std::optional<Timestamp> stamp = read_timestamp(table_.cell(0, column));
        return stamp && stamp->clock;
      });
    }
    return found.empty() ? columns_of(Heading::Kind::kLesserTime) : found;
  }

  Columns rate_candidates() const {
    return hints_.rate_column.empty() ? columns_of(Heading::Kind::kRate)
                                      : given_column(hints_.rate_column, kRateFlag);
  }

  size_t only_one(const Columns& candidates, const char* role, const char* flag) const {
    if (candidates.size() == 1) return candidates[0];
    if (!candidates.empty())
      throw doubt(fmt::format("the {} is ambiguous: it may be {}; pick one with {}", role,
                              names(candidates, " or "), flag));
    throw doubt(
        fmt::format("nothing says which of {} is the {}; name it with {}", names(filled_, ", "), role, flag));
  }

  // Of two columns, one that is known gives the other. With neither known, the time is first.
  void complete_pair(Columns& times, Columns& rates) const {
    const auto other = [&](size_t column) { return Columns{filled_[column == filled_[0] ? 1 : 0]}; };
    if (!hints_.rate_column.empty() && hints_.time_column.empty()) times.clear();
    if (!hints_.time_column.empty() && hints_.rate_column.empty()) rates.clear();
    // "Throughput trace" may be a title, and "rate,Zeit" a header.
    const bool rate_seems_first = times.empty() && rates == Columns{filled_[0]};
    if (rate_seems_first && hints_.rate_column.empty() && !heading(filled_[0]).rate_unit) return;
    if (times.empty()) times = rates.size() == 1 ? other(rates[0]) : Columns{filled_[0]};
    if (rates.empty() && times.size() == 1) rates = other(times[0]);
  }

  void choose_columns() {
    if (filled_.size() < 2) throw line_failure(table_.line(0), "expected a time and a rate");
    Columns times = time_candidates(), rates = rate_candidates();
    if (filled_.size() == 2) complete_pair(times, rates);
    time_ = only_one(times, "time", kTimeFlag);
    rate_ = only_one(rates, "rate", kRateFlag);
    if (time_ == rate_) throw doubt(fmt::format("{} cannot be both the time and the rate", name(time_)));
    const Heading::Kind time_kind = heading(time_).kind;
    if (hints_.time_column.empty() &&
        (time_kind == Heading::Kind::kOther || time_kind == Heading::Kind::kRate))
      throw doubt(fmt::format("{} is not a time; if it is, name it with {}", name(time_), kTimeFlag));
    if (!hints_.rate_unit && (heading(rate_).kind == Heading::Kind::kOther || heading(rate_).time_unit)) {
      throw doubt(fmt::format(
          "{} is not a rate of bits or bytes; if it is, give its unit with --trace-rate-unit", name(rate_)));
    }
  }

  std::optional<BitRate> stated_rate_unit() const {
    return hints_.rate_unit ? hints_.rate_unit : heading(rate_).rate_unit;
  }

  // A unit in a title, or in a header that does not fit the columns, must not go unheeded.
  template <typename Test>
  void check_remarks(Test names_other_unit, std::string_view problem) const {
    for (const TextLine& line : table_.preamble()) {
      const bool is_header = header_.line && header_.line->number <= line.number && !is_comment(line.text);
      if (is_header || (header_.line && header_.line->number == line.number)) continue;
      if (names_other_unit(read_remark(line.text))) throw line_failure(line, problem);
    }
    for (size_t column = 0; column < table_.width(0); ++column) {
      const Heading cell = read_heading(table_.cell(0, column));
      if (cell.is_only_unit && names_other_unit(cell)) throw line_failure(table_.line(0), problem);
    }
  }

  void check_assumed_seconds(const std::vector<double>& seconds) const {
    const std::string problem = fmt::format(
        "the time in {} may not be in seconds; give its unit with --trace-time-unit", name(time_));
    const double step = seconds.back() / static_cast<double>(std::max<size_t>(seconds.size() - 1, 1));
    const bool unlikely =
        step >= to_seconds(kLikeliestStep) && seconds.back() >= to_seconds(kLikeliestLength);
    // A spreadsheet counts dates in days from 1900.
    const long double first = table_.number(0, time_);
    const bool is_date = lower_case(heading(time_).text).starts_with("date") ||
                         (first > 36'000 && first < 80'000 && step < 0.001);
    if (heading(time_).has_unclear_unit || is_date || (header_.line && unlikely)) throw doubt(problem);
    check_remarks([](const Heading& remark) { return remark.time_unit.value_or(1s) != 1s; }, problem);
  }

  void check_assumed_megabits(const std::vector<BitRate>& rates) const {
    const std::string problem =
        fmt::format("the rate in {} may not be in Mbit/s; give its unit with --trace-rate-unit", name(rate_));
    const auto unlikely = std::ranges::count_if(rates, [](BitRate rate) { return rate > kLikeliestRate; });
    if (heading(rate_).has_unclear_unit || (header_.line && 2 * unlikely > std::ssize(rates)))
      throw doubt(problem);
    check_remarks(
        [](const Heading& remark) { return remark.rate_unit && remark.rate_unit != BitRate::mbps(1); },
        problem);
  }

  // Two rows at one time may draw a step. But if many rates hold for no time, the table has several
  // series, or its times have lost their last digits.
  void check_repeated_times(const std::vector<double>& seconds, const std::vector<BitRate>& rates) const {
    std::vector<size_t> lost;
    for (size_t row = 0; row + 1 < rates.size(); ++row) {
      const bool shown = rates[row] == rates[row + 1] || (row > 0 && rates[row] == rates[row - 1]);
      if (seconds[row] == seconds[row + 1] && !shown) lost.push_back(row + 1);
    }
    if (4 * lost.size() > rates.size())
      throw line_failure(table_.line(lost[0]), "many rows have another rate for the time of the row before");
  }

  const NumberTable& table_;
  const TableHints& hints_;
  TableHeader header_;
  Columns filled_;
  size_t time_ = 0;
  size_t rate_ = 0;
};

}  // namespace

Trace read_rate_table(const NumberTable& table, const TableHints& hints) {
  return RateTable(table, hints).read();
}

}  // namespace airpane::lab
