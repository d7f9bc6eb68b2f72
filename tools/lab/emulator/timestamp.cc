#include "tools/lab/emulator/timestamp.h"

#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include "tools/lab/emulator/text_file.h"
#include "tools/lab/emulator/words.h"

namespace airpane::lab {
namespace {

constexpr std::string_view kNumerals = "0123456789";

// Up to `most` digits, off the front.
std::optional<int> take_digits(std::string_view& text, size_t most) {
  const size_t count = std::min({text.find_first_not_of(kNumerals), text.size(), most});
  if (count == 0) return std::nullopt;
  int value = 0;
  for (const char digit : text.substr(0, count)) value = value * 10 + (digit - '0');
  text.remove_prefix(count);
  return value;
}

bool take_mark(std::string_view& text, std::string_view mark) {
  if (!text.starts_with(mark)) return false;
  text.remove_prefix(mark.size());
  return true;
}

Duration take_fraction(std::string_view& text) {
  if (text.size() < 2 || (text[0] != '.' && text[0] != ',') || !is_digit(text[1])) return {};
  text.remove_prefix(1);
  Duration fraction{};
  for (Duration place = 100ms; const std::optional<int> digit = take_digits(text, 1); place /= 10)
    fraction += *digit * place;
  return fraction;
}

Duration take_zone(std::string_view& text) {
  text = trimmed(text);
  for (const std::string_view name : {"z", "utc", "gmt"}) take_mark(text, name);
  const int sign = take_mark(text, "+") ? 1 : take_mark(text, "-") ? -1 : 0;
  if (sign == 0) return {};
  const int hours = take_digits(text, 2).value_or(0);
  take_mark(text, ":");
  return sign * (hours * 1h + take_digits(text, 2).value_or(0) * 1min);
}

// `text` starts at the hours, and keeps what follows the clock.
bool take_clock(std::string_view& text, Timestamp& stamp) {
  int hours = take_digits(text, 2).value_or(-1);
  const int minutes = take_mark(text, ":") ? take_digits(text, 2).value_or(-1) : -1;
  const bool has_seconds = take_mark(text, ":");
  const int seconds = has_seconds ? take_digits(text, 2).value_or(-1) : 0;
  if (std::min({hours, minutes, seconds}) < 0 || minutes > 59 || seconds > 60) return false;
  const size_t before = text.size();
  const Duration fraction = take_fraction(text);
  if (!has_seconds && text.size() != before) {  // a spreadsheet's 10:30.5
    stamp.clock = hours * 1min + minutes * 1s + fraction;
    return true;
  }
  text = trimmed(text);
  take_mark(text, "\u202f");
  const bool afternoon = take_mark(text, "pm");
  const bool of_twelve = afternoon || take_mark(text, "am");
  if (of_twelve) hours = hours % 12 + (afternoon ? 12 : 0);
  stamp.may_be_minutes = !has_seconds && !of_twelve;
  stamp.clock = hours * 1h + minutes * 1min + seconds * 1s + fraction - take_zone(text);
  return true;
}

std::optional<std::chrono::sys_days> calendar_day(int year, int month, int day) {
  if (year < 100) year += 2000;
  // Further years would overflow a count of nanoseconds.
  if (year < 1899 || year > 2150 || month > 12 || day > 31) return std::nullopt;
  const std::chrono::year_month_day date = std::chrono::year(year) / month / day;
  return date.ok() ? std::optional<std::chrono::sys_days>(date) : std::nullopt;
}

// From 1; 0 if `word` is not the start of any.
template <size_t kCount>
int place_among(const std::array<std::string_view, kCount>& names, std::string_view word) {
  const auto found =
      std::ranges::find_if(names, [&](std::string_view name) { return name.starts_with(word); });
  return word.size() < 3 || found == names.end() ? 0 : static_cast<int>(found - names.begin()) + 1;
}

bool read_date(std::string_view text, Timestamp& stamp) {
  constexpr std::array<std::string_view, 12> kMonths{"january",   "february", "march",    "april",
                                                     "may",       "june",     "july",     "august",
                                                     "september", "october",  "november", "december"};
  constexpr std::array<std::string_view, 7> kWeekdays{"monday", "tuesday",  "wednesday", "thursday",
                                                      "friday", "saturday", "sunday"};
  std::vector<int> numbers;
  int month = 0;
  for (const std::string& word : split_words(text)) {
    std::string_view digits = word;
    if (const std::optional<int> number = take_digits(digits, 4); number && digits.empty()) {
      numbers.push_back(*number);
    } else if (month == 0 && place_among(kMonths, word) > 0) {
      month = place_among(kMonths, word);
    } else if (word != "t" && word != "/" && place_among(kWeekdays, word) == 0) {
      return false;
    }
  }
  if (numbers.size() != (month > 0 ? 2U : 3U)) return false;
  const bool year_first = numbers[0] > 31;
  const int year = year_first ? numbers.front() : numbers.back();
  if (month > 0 || year_first) {
    stamp.day_first = stamp.month_first =
        calendar_day(year, month > 0 ? month : numbers[1], year_first ? numbers.back() : numbers.front());
  } else {
    stamp.day_first = calendar_day(year, numbers[1], numbers[0]);
    if (text.find('.') == std::string_view::npos)
      stamp.month_first = calendar_day(year, numbers[0], numbers[1]);
  }
  return stamp.has_date();
}

}  // namespace

std::optional<Timestamp> read_timestamp(std::string_view text) {
  const std::string lower = lower_case(text);
  Timestamp stamp;
  std::string date = lower;
  if (const size_t colon = lower.find(':'); colon != std::string::npos) {
    size_t start = colon;
    while (start > 0 && is_digit(lower[start - 1])) --start;
    std::string_view rest = std::string_view(lower).substr(start);
    if (!take_clock(rest, stamp)) return std::nullopt;
    date = lower.substr(0, start) + " " + std::string(rest);
    if (trimmed(date).empty()) return stamp;
  } else if (text.find_first_of("-/ ") == std::string_view::npos && std::ranges::count(text, '.') != 2) {
    return std::nullopt;
  }
  stamp.may_be_minutes = false;
  // Without this, the row "0 1 2" would be a day in 2002.
  const bool only_numbers = date.find_first_not_of("0123456789 ,") == std::string::npos;
  const bool has_delimiter = date.find_first_of(";|\t") != std::string::npos;
  return !only_numbers && !has_delimiter && read_date(date, stamp) ? std::optional(stamp) : std::nullopt;
}

}  // namespace airpane::lab
