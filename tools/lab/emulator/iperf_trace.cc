#include "tools/lab/emulator/iperf_trace.h"

#include <algorithm>
#include <cmath>
#include <sstream>

#include "tools/lab/emulator/number_table.h"

namespace airpane::lab {
namespace {

bool mentions(const TextLine& line, std::string_view part) {
  return line.text.find(part) != std::string_view::npos;
}

// "[  6][RX-S]   0.00-1.01   sec  4.55 MBytes  37.6 Mbits/sec", after a timestamp or not.
bool is_interval(const TextLine& line) {
  return !line.text.starts_with('#') && mentions(line, "]") &&
         (mentions(line, " sec ") || mentions(line, "s/sec")) && !mentions(line, "sender") &&
         !mentions(line, "receiver") && !mentions(line, "omitted") && !mentions(line, "out-of-order");
}

std::optional<double> local_number(std::string text) {
  std::ranges::replace(text, ',', '.');
  return plain_number(text);
}

// iperf3 counts bits in thousands, and bytes in 1024s.
std::optional<double> bits_per_second(std::string_view unit) {
  const size_t prefix = std::string_view("KMGT").find(unit[0]);
  const double power = prefix == std::string_view::npos ? 0 : static_cast<double>(prefix + 1);
  if (power > 0) unit.remove_prefix(1);
  if (unit == "bits/sec") return std::pow(1000, power);
  if (unit == "Bytes/sec") return 8 * std::pow(1024, power);
  return std::nullopt;
}

IperfInterval read_interval(const TextLine& line) {
  std::istringstream stream{std::string(line.text.substr(line.text.rfind(']') + 1))};
  std::string from, to, sec, amount, amount_unit, rate, rate_unit;
  std::getline(stream, from, '-');
  if (stream >> to >> sec >> amount >> amount_unit >> rate >> rate_unit) {
    const auto start = local_number(std::string(trimmed(from)));
    const auto end = local_number(to);
    const auto value = local_number(rate);
    const auto scale = bits_per_second(rate_unit);
    if (start && end && value && scale) return {line, *end - *start, BitRate::bps(*value * *scale)};
  }
  throw line_failure(line, "expected an iperf3 interval, such as '0.00-1.00 sec 4.55 MBytes 37.6 Mbits/sec'");
}

void keep_if_any_mention(std::vector<TextLine>& lines, std::string_view part) {
  const auto lacks = [&](const TextLine& line) { return !mentions(line, part); };
  if (!std::ranges::all_of(lines, lacks)) std::erase_if(lines, lacks);
}

}  // namespace

std::vector<IperfInterval> read_iperf_intervals(std::span<const TextLine> lines) {
  std::vector<TextLine> chosen;
  std::ranges::copy_if(lines, std::back_inserter(chosen), is_interval);
  if (std::ranges::none_of(chosen, [](const TextLine& line) { return mentions(line, " sec "); })) return {};
  keep_if_any_mention(chosen, "[RX-");
  keep_if_any_mention(chosen, "[SUM]");
  std::vector<IperfInterval> intervals;
  std::ranges::transform(chosen, std::back_inserter(intervals), read_interval);
  return intervals;
}

}  // namespace airpane::lab
