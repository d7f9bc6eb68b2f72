#include "tools/lab/netem/profile.h"

#include <algorithm>
#include <sstream>

#include "common/base/errors.h"
#include "common/base/quantity.h"
#include "tools/lab/emulator/channel_60ghz.h"
#include "tools/lab/emulator/number_table.h"

namespace airpane::lab {
namespace {

constexpr double kLatestSecond = 1e8;
constexpr double kHighestMbit = 1e6;

Duration step_start(const TextLine& line, std::string_view word, const NetemProfile& earlier) {
  const double seconds = read_quantity(word, "SECONDS").value_or(-1);
  if (seconds < 0 || seconds > kLatestSecond)
    throw line_failure(line, "it must begin with a time in seconds");
  const Duration start = from_seconds(seconds);
  if (earlier.period > 0s) throw line_failure(line, "nothing may follow 'repeat'");
  if (earlier.steps.empty() && start != 0s) throw line_failure(line, "the first step must start at 0");
  if (!earlier.steps.empty() && start < earlier.steps.back().start + NetemProfile::kTick)
    throw line_failure(line, "a step must start at least 0.01 s after the one before");
  return start;
}

Schedule step_capacity(const TextLine& line, std::string_view word, uint64_t seed) {
  if (word == "-") return kUnlimited;
  if (word == "60ghz") return channel_60ghz(seed);
  const double mbit = read_quantity(word, "MBIT").value_or(-1);
  if (mbit < 0 || mbit > kHighestMbit)
    throw line_failure(line, "after the time comes a rate in Mbit/s, '-', '60ghz' or 'repeat'");
  return BitRate::mbps(mbit);
}

void add_line(const TextLine& line, uint64_t seed, NetemProfile& profile) {
  std::istringstream fields(std::string(line.text.substr(0, line.text.find('#'))));
  std::string time;
  std::string rate;
  std::string rest;
  if (!(fields >> time)) return;
  fields >> rate;
  std::getline(fields, rest);
  const Duration start = step_start(line, time, profile);
  if (rate == "repeat" && start > 0s && trimmed(rest).empty()) {
    profile.period = start;
    return;
  }
  try {
    profile.steps.push_back({start, step_capacity(line, rate, seed), netem_words(rest)});
  } catch (const UsageError& error) {
    throw line_failure(line, error.what());
  }
}

// In tc, a bare time is in microseconds.
std::optional<Duration> tc_time(const std::string& word) {
  const std::optional<double> ms = read_quantity(plain_number(word) ? word + "us" : word, "MS");
  return ms && *ms >= 0 && *ms < 1e9 ? std::optional(from_ms(*ms)) : std::nullopt;
}

// "slot MIN [MAX]", or "slot distribution NAME DELAY JITTER", which seldom passes three times its jitter.
Duration longest_slot(const std::string& text) {
  const size_t slot = text.rfind("slot ");
  if (slot == std::string::npos) return {};
  std::istringstream words(text.substr(slot));
  std::string first, second;
  words >> first >> first >> second;
  const bool distributed = first == "distribution";
  if (distributed) words >> first >> second;
  const Duration least = tc_time(first).value_or(0s), more = tc_time(second).value_or(0s);
  return distributed ? least + 3 * more : std::max(least, more);
}

}  // namespace

NetemSetting NetemProfile::at(Duration time) const {
  const Duration within = period > 0s ? time % period : time;
  const auto next = std::ranges::upper_bound(steps, within, {}, &ProfileStep::start);
  const ProfileStep& step = *std::prev(next);
  const Schedule::Current now = step.capacity.at(time);
  const Duration end = next != steps.end() ? next->start : period > 0s ? period : Duration::max();
  // Each change of rate refills tbf's bucket. This keeps what that adds to the rate under 5%.
  const Duration most = std::min(end - step.start, step.capacity.mean_step()) / 20;
  return {step.words, now.end >= time + kTick ? now.rate : step.capacity.mean(time, time + kTick),
          std::min(longest_slot(step.words), most)};
}

BitRate NetemProfile::nominal_rate() const {
  std::optional<BitRate> highest;
  for (const ProfileStep& step : steps) {
    const BitRate rate = step.capacity.nominal();
    if (rate != kUnlimited) highest = std::max(rate, highest.value_or(rate));
  }
  return highest.value_or(kUnlimited);
}

std::string netem_words(std::string_view text) {
  constexpr std::string_view kAllowed = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789.%-";
  std::istringstream words{std::string(text)};
  std::string joined;
  for (std::string word; words >> word;) {
    if (word.find_first_not_of(kAllowed) != std::string::npos)
      throw UsageError("'{}' is not a netem parameter", word);
    joined += (joined.empty() ? "" : " ") + word;
  }
  return joined;
}

NetemProfile parse_profile(std::string content, uint64_t seed) {
  const std::string text = to_utf8(std::move(content));
  NetemProfile profile;
  profile.steps.clear();
  for (const TextLine& line : split_lines(text)) add_line(line, seed, profile);
  if (profile.steps.empty()) throw Failure("it has no steps");
  return profile;
}

NetemProfile read_profile(const std::string& path, uint64_t seed) {
  std::string content = read_whole_file(path);
  try {
    return parse_profile(std::move(content), seed);
  } catch (const Failure& error) {
    throw Failure("{}: {}", path, error.what());
  }
}

}  // namespace airpane::lab
