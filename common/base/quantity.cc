#include "common/base/quantity.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <string>

#include "common/base/errors.h"

namespace airpane {
namespace {

using Names = std::initializer_list<std::string_view>;

std::string folded(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return lower;
}

bool is_among(std::string_view name, Names names) { return std::ranges::count(names, folded(name)) > 0; }

// Takes the first of `starts` that `text` begins with off its front.
bool take_start(std::string_view& text, Names starts) {
  for (const std::string_view start : starts) {
    if (folded(text.substr(0, start.size())) != start) continue;
    text.remove_prefix(start.size());
    return true;
  }
  return false;
}

double take_multiplier(std::string_view& name) {
  constexpr std::array<std::array<std::string_view, 4>, 4> kPrefixes{{{"kibi", "kilo", "ki", "k"},
                                                                      {"mebi", "mega", "mi", "m"},
                                                                      {"gibi", "giga", "gi", "g"},
                                                                      {"tebi", "tera", "ti", "t"}}};
  double power = 1;
  for (const auto& [long_binary, long_decimal, binary, decimal] : kPrefixes) {
    if (take_start(name, {long_binary})) return std::pow(1024, power);
    if (take_start(name, {long_decimal})) return std::pow(1000, power);
    if (take_start(name, {binary})) return std::pow(1024, power);
    if (take_start(name, {decimal})) return std::pow(1000, power);
    ++power;
  }
  return 1;
}

// The next few give a unit's size in the smallest unit of its kind, which is a whole number.
std::optional<double> flag_nanoseconds(std::string_view name) {
  const std::optional<Duration> unit = name == "m" ? 1min : time_unit(name);
  return unit ? std::optional(static_cast<double>(unit->count())) : std::nullopt;
}

std::optional<double> flag_bits_a_second(std::string_view name) {
  const std::optional<BitRate> unit =
      is_among(name, {"k", "m", "g"}) ? rate_unit(std::string(name) + "bit") : rate_unit(name);
  return unit ? std::optional(unit->in_bps()) : std::nullopt;
}

// Sizes are in bytes unless they say "bit", as in tc.
std::optional<double> flag_bits(std::string_view name) {
  const double multiplier = take_multiplier(name);
  if (is_among(name, {"bit", "bits"})) return multiplier;
  return is_among(name, {"", "b", "byte", "bytes"}) ? std::optional(8 * multiplier) : std::nullopt;
}

std::optional<double> flag_percent(std::string_view name) {
  return is_among(name, {"%", "percent"}) ? std::optional(1.0) : std::nullopt;
}

std::optional<double> flag_hertz(std::string_view name) {
  return is_among(name, {"fps", "hz"}) ? std::optional(1.0) : std::nullopt;
}

std::optional<double> flag_decibels(std::string_view name) {
  return is_among(name, {"db"}) ? std::optional(1.0) : std::nullopt;
}

struct Placeholder {
  std::string_view name;
  std::string_view symbol;
  std::string_view example;
  std::optional<double> (*size_of)(std::string_view unit);
  double own_size;
  bool takes_fractions = false;
};

constexpr std::array<Placeholder, 9> kPlaceholders{{
    {"MS", "ms", "20, 20ms or 1.5s", flag_nanoseconds, 1e6},
    {"SECONDS", "s", "90, 500ms or 2m", flag_nanoseconds, 1e9},
    {"MBIT", "Mbit/s", "100, 500kbit or 1G", flag_bits_a_second, 1e6},
    {"KB", "kB", "64, 64kB or 1MiB", flag_bits, 8000},
    {"BYTES", "bytes", "1500 or 9kB", flag_bits, 8},
    {"PERCENT", "%", "2 or 0.5%", flag_percent, 1},
    {"SHARE", "", "0.25 or 25%", flag_percent, 100, true},
    {"FPS", "Hz", "60 or 30000/1001", flag_hertz, 1, true},
    {"DB", "dB", "40 or 40dB", flag_decibels, 1},
}};

const Placeholder* find_placeholder(std::string_view name) {
  const auto* found = std::ranges::find(kPlaceholders, name, &Placeholder::name);
  return found == kPlaceholders.end() ? nullptr : found;
}

std::optional<double> take_number(std::string_view& text) {
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc{} || !std::isfinite(value)) return std::nullopt;
  text.remove_prefix(static_cast<size_t>(end - text.data()));
  return value;
}

}  // namespace

std::optional<Duration> time_unit(std::string_view name) {
  if (is_among(name, {"ns", "nsec", "nanos", "nanosecond", "nanoseconds"})) return 1ns;
  if (is_among(name, {"us", "\u00b5s", "\u03bcs", "usec", "usecs", "micros", "microsecond", "microseconds"}))
    return 1us;
  if (is_among(name, {"ms", "msec", "msecs", "milli", "millis", "millisec", "millisecond", "milliseconds"}))
    return 1ms;
  if (is_among(name, {"s", "sec", "secs", "second", "seconds"})) return 1s;
  if (is_among(name, {"min", "mins", "minute", "minutes"})) return 1min;
  if (is_among(name, {"h", "hr", "hrs", "hour", "hours"})) return 1h;
  if (is_among(name, {"day", "days"})) return 24h;
  return std::nullopt;
}

std::optional<BitRate> rate_unit(std::string_view name) {
  std::string joined(name);
  std::erase(joined, ' ');
  name = joined;
  double bits = take_multiplier(name);
  if (take_start(name, {"bytes", "byte"})) {
    bits *= 8;
  } else if (take_start(name, {"bits", "bit"})) {
    if (name.empty()) return BitRate::bps(bits);
  } else {
    // Text that is all in capitals does not tell bytes from bits, but MBPS is bits by custom.
    const bool capital = name.starts_with('B') && name != "BPS";
    if (!take_start(name, {"b"}) || (capital && name.ends_with('S'))) return std::nullopt;
    if (capital) bits *= 8;
  }
  take_start(name, {"/", "per", "p"});
  return time_unit(name) == 1s ? std::optional(BitRate::bps(bits)) : std::nullopt;
}

std::optional<double> read_quantity(std::string_view text, std::string_view placeholder) {
  const std::optional<double> number = take_number(text);
  if (!number || text.empty()) return number;
  const Placeholder* kind = find_placeholder(placeholder);
  if (kind == nullptr) return std::nullopt;
  if (kind->takes_fractions && take_start(text, {"/"})) {
    const double divisor = take_number(text).value_or(0);
    return divisor > 0 && text.empty() ? std::optional(*number / divisor) : std::nullopt;
  }
  if (text.size() > 1) take_start(text, {" "});
  const std::optional<double> size = kind->size_of(text);
  if (!size) return std::nullopt;
  // Either ratio is exact, so a limit that is typed in another unit is still within the limits.
  return *size >= kind->own_size ? *number * (*size / kind->own_size) : *number / (kind->own_size / *size);
}

std::string_view unit_symbol(std::string_view placeholder) {
  const Placeholder* kind = find_placeholder(placeholder);
  return kind == nullptr ? "" : kind->symbol;
}

double parse_quantity(std::string_view text, std::string_view placeholder, double lowest, double highest,
                      bool whole) {
  const std::optional<double> value = read_quantity(text, placeholder);
  if (value && *value >= lowest && *value <= highest && (!whole || *value == std::floor(*value)))
    return *value;
  const Placeholder* kind = find_placeholder(placeholder);
  const std::string unit = kind == nullptr ? ""
                                           : fmt::format("{}{}, such as {}", kind->symbol.empty() ? "" : " ",
                                                         kind->symbol, kind->example);
  throw UsageError("'{}' is not a {} from {:.15g} to {:.15g}{}", text, whole ? "whole number" : "number",
                   lowest, highest, unit);
}

}  // namespace airpane
