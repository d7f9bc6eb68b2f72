#include "tools/lab/emulator/link_flags.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "common/base/errors.h"
#include "common/base/quantity.h"
#include "tools/lab/emulator/channel_60ghz.h"

namespace airpane::lab {
namespace {

struct LinkNumber {
  std::string_view name;
  const char* unit;
  const char* help;
  Limits<double> limits;
  void (*apply)(LinkSettings&, double);
  bool needs_bottleneck = false;
};

constexpr Limits<double> kPercent{0, 100};
constexpr Limits<double> kMilliseconds{0, 60'000};
constexpr Limits<double> kKilobytes{0, 500'000};

DataSize from_kilobytes(double count) { return DataSize::bytes(1000) * count; }

// clang-format off
constexpr std::array<LinkNumber, 16> kLinkNumbers{{
    {"rate", "MBIT", "The bottleneck's rate, IP and UDP headers included (default: none)", {0.001, 1e6},
     [](LinkSettings& link, double value) { link.capacity = BitRate::mbps(value); }},
    {"delay", "MS", "Delay, each way", kMilliseconds,
     [](LinkSettings& link, double value) { link.delay = from_ms(value); }},
    {"loss", "PERCENT", "Random loss, each way", kPercent,
     [](LinkSettings& link, double value) { link.loss = value / 100; }},
    {"jitter", "MS", "Up to this much more delay, in order", kMilliseconds,
     [](LinkSettings& link, double value) { link.jitter = from_ms(value); }},
    {"queue", "MS", "The bottleneck's queue, at its mean rate (default: 100)", kMilliseconds,
     [](LinkSettings& link, double value) { link.queue_time = from_ms(value); }, true},
    {"queue-size", "KB", "The bottleneck's queue as a size, instead", kKilobytes,
     [](LinkSettings& link, double value) { link.queue_size = from_kilobytes(value); }, true},
    {"burst", "KB", "What passes at once after an idle spell, as with tc's tbf", kKilobytes,
     [](LinkSettings& link, double value) { link.burst = from_kilobytes(value); }, true},
    {"burst-loss", "PERCENT", "Loss that comes in runs", kPercent,
     [](LinkSettings& link, double value) { link.burst_loss = value / 100; }},
    {"burst-length", "PACKETS", "The mean length of those runs (default: 8)", {1, 1e6},
     [](LinkSettings& link, double value) { link.burst_length = value; }},
    {"ber", "SHARE", "The bit error rate, such as 1e-6; one error loses a packet", {0, 1},
     [](LinkSettings& link, double value) { link.bit_error_rate = value; }},
    {"reorder", "PERCENT", "Datagrams that are held back", kPercent,
     [](LinkSettings& link, double value) { link.reordering = value / 100; }},
    {"reorder-delay", "MS", "How long they are held (default: 3)", kMilliseconds,
     [](LinkSettings& link, double value) { link.reorder_delay = from_ms(value); }},
    {"duplicate", "PERCENT", "Datagrams that arrive twice", kPercent,
     [](LinkSettings& link, double value) { link.duplication = value / 100; }},
    {"aggregate", "MS", "Deliver in bunches about this far apart, as Wi-Fi does", kMilliseconds,
     [](LinkSettings& link, double value) { link.aggregation = from_ms(value); }},
    {"cross", "MBIT", "Constant cross traffic through the bottleneck", {0, 1e4},
     [](LinkSettings& link, double value) { link.cross_traffic = BitRate::mbps(value < 1e-6 ? 0 : value); }, true},
    {"mtu", "BYTES", "Drop IP packets larger than this", {68, 65535},
     [](LinkSettings& link, double value) { link.mtu = static_cast<size_t>(value); }},
}};
// clang-format on

Outage parse_outage(std::string_view text) {
  constexpr double kLatest = 1e8;
  const size_t colon = text.find(':');
  const double start = read_quantity(text.substr(0, colon), "SECONDS").value_or(-1);
  const double length =
      colon == std::string_view::npos ? -1 : read_quantity(text.substr(colon + 1), "SECONDS").value_or(-1);
  if (std::min(start, length) < 0 || std::max(start, length) > kLatest) {
    throw UsageError("--outage: '{}' is not START:LENGTH in seconds, such as 5:0.5 or 1m:500ms", text);
  }
  return {from_seconds(start), from_seconds(length)};
}

UsageError missing_bottleneck(std::string_view flag) {
  return UsageError("--{} needs a bottleneck: add --rate, --trace or --channel", flag);
}

}  // namespace

void LinkFlags::declare(Command command) {
  for (const LinkNumber& flag : kLinkNumbers) {
    command.number({fmt::format("--{}", flag.name), flag.unit, flag.help}, flag.limits, numbers_[flag.name]);
  }
  trace_.declare(command, "Replay a capacity trace: Mahimahi, iperf, or a table of times and rates");
  command.choice({"--channel", "60ghz", "Model a 60 GHz radio that people walk through"}, {{"60ghz", true}},
                 channel_60ghz_);
  command.toggle("--tcp", "A bulk TCP flow shares the bottleneck", tcp_flow_);
  command.list({"--outage", "START:LENGTH", "Lose everything both ways, in seconds; may be repeated"},
               outages_);
  command.number({"--seed", "N", "Makes the link's chance events repeat (default: 1)"},
                 Limits<uint64_t>{0, UINT32_MAX}, seed_);
}

bool LinkFlags::has_bottleneck() const {
  return number("rate").has_value() || trace_.given() || channel_60ghz_;
}

LinkSettings LinkFlags::settings() const {
  const std::array capacities{number("rate").has_value(), trace_.given(), channel_60ghz_};
  if (std::ranges::count(capacities, true) > 1)
    throw UsageError("give only one of --rate, --trace and --channel");
  if (tcp_flow_ && !has_bottleneck()) throw missing_bottleneck("tcp");
  LinkSettings link{.tcp_flow = tcp_flow_};
  for (const LinkNumber& flag : kLinkNumbers) {
    const std::optional<double> given = number(flag.name);
    if (!given) continue;
    if (flag.needs_bottleneck && !has_bottleneck()) throw missing_bottleneck(flag.name);
    flag.apply(link, *given);
  }
  std::ranges::transform(outages_, std::back_inserter(link.outages), parse_outage);
  link.capacity = trace_.schedule().value_or(link.capacity);
  if (channel_60ghz_) link.capacity = channel_60ghz(seed_);
  return link;
}

std::string LinkFlags::describe() const {
  std::vector<std::string> parts;
  if (trace_.given()) parts.push_back(trace_.describe());
  if (channel_60ghz_) parts.emplace_back("--channel 60ghz");
  for (const LinkNumber& flag : kLinkNumbers) {
    if (const auto given = number(flag.name)) parts.push_back(fmt::format("--{} {}", flag.name, *given));
  }
  if (tcp_flow_) parts.emplace_back("--tcp");
  for (const std::string& outage : outages_) parts.push_back("--outage " + outage);
  return fmt::format("{}", fmt::join(parts, " "));
}

std::optional<std::string_view> LinkFlags::placeholder_of(std::string_view name) {
  const auto* flag = std::ranges::find(kLinkNumbers, name, &LinkNumber::name);
  return flag == kLinkNumbers.end() ? std::nullopt : std::optional<std::string_view>(flag->unit);
}

void LinkFlags::set_number(std::string_view name, std::string_view text) {
  const auto* flag = std::ranges::find(kLinkNumbers, name, &LinkNumber::name);
  if (flag == kLinkNumbers.end()) throw UsageError("no link flag --{} takes a number", name);
  numbers_[flag->name] = parse_quantity(text, flag->unit, flag->limits.lowest, flag->limits.highest);
}

std::optional<double> LinkFlags::number(std::string_view name) const {
  const auto found = numbers_.find(name);
  return found == numbers_.end() ? std::nullopt : found->second;
}

}  // namespace airpane::lab
