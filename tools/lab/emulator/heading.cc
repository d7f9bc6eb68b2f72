#include "tools/lab/emulator/heading.h"

#include <algorithm>
#include <span>
#include <vector>

#include "common/base/quantity.h"
#include "tools/lab/emulator/words.h"

namespace airpane::lab {
namespace {

using Words = std::vector<std::string>;
using Vocabulary = std::span<const std::string_view>;

constexpr std::string_view kTimeWords[] = {"time",  "timestamp", "t",     "ts",   "elapsed", "epoch",
                                           "clock", "datetime",  "start", "unix", "utc",     "unixtime"};
constexpr std::string_view kLesserTimeWords[] = {"date", "end", "interval", "offset"};
constexpr std::string_view kRateWords[] = {"rate",      "bitrate", "datarate", "throughput", "goodput",
                                           "bandwidth", "bw",      "capacity", "speed",      "tput"};
constexpr std::string_view kDirections[] = {"rx", "tx"};
constexpr std::string_view kOtherWords[] = {
    "loss",           "lost",     "error",    "errors", "drop",        "drops",
    "dropped",        "retry",    "retries",  "retr",   "retransmits", "packet",
    "packets",        "pkt",      "pkts",     "pps",    "pck",         "frame",
    "frames",         "fps",      "hz",       "rssi",   "snr",         "sinr",
    "signal",         "noise",    "db",       "dbm",    "mcs",         "cwnd",
    "latency",        "rtt",      "ping",     "delay",  "jitter",      "response",
    "duration",       "distance", "percent",  "pct",    "%",           "count",
    "datagrams",      "ber",      "transfer", "size",   "cumulative",  "retransmission",
    "retransmissions"};

bool is_in(Vocabulary vocabulary, std::string_view word) {
  return std::ranges::count(vocabulary, lower_case(word)) > 0;
}

bool has_word_of(Vocabulary vocabulary, const Words& words) {
  return std::ranges::any_of(words, [&](const std::string& word) { return is_in(vocabulary, word); });
}

// "kB" or "bytes": it lacks only "per second".
bool is_amount(const std::string& word) { return word.size() > 1 && rate_unit(word + "/s"); }

// Also parts "ratekbps" and sar's "rxkB/s".
Words heading_words(std::string_view text) {
  Words words;
  for (const std::string& word : split_words(text)) {
    size_t cut = 0;
    for (size_t at = 2; at < std::min<size_t>(word.size(), 12); ++at) {
      const std::string name = word.substr(0, at), rest = word.substr(at);
      const bool rate = (is_in(kRateWords, name) || is_in(kDirections, name)) &&
                        (rate_unit(rest) || rate_unit(rest + "B/s") || is_amount(rest));
      if (rate || (is_in(kTimeWords, name) && time_unit(rest))) cut = at;
    }
    if (cut > 0) words.push_back(word.substr(0, cut));
    words.push_back(word.substr(cut));
  }
  return words;
}

struct UnitWords {
  size_t first = 0;
  size_t end = 0;
  BitRate unit;
};

// The longest run of words that spells a rate, such as "Mi", "B", "/", "s".
std::optional<UnitWords> find_rate_unit(const Words& words, size_t from = 0) {
  constexpr size_t kLongestRun = 4;
  for (size_t first = from; first < words.size(); ++first) {
    std::optional<UnitWords> found;
    std::string run;
    for (size_t end = first + 1; end <= std::min(words.size(), first + kLongestRun); ++end) {
      run += words[end - 1];
      if (const std::optional<BitRate> unit = rate_unit(run)) found = {first, end, *unit};
    }
    if (found) return found;
  }
  return std::nullopt;
}

bool says_per(const std::string& word) { return word == "/" || lower_case(word) == "per"; }

// "kbit" alone is a rate by custom, but "bits", "kbit/tick" and "1000 bit/s" are not what they seem.
bool is_clear(const UnitWords& found, const Words& words) {
  const bool bare_bits = found.end == found.first + 1 && lower_case(words[found.first]).starts_with("bit");
  const bool scaled = std::ranges::any_of(std::span(words).first(found.first), [](const std::string& word) {
    return word == "10" || word == "100" || word == "1000";
  });
  return !bare_bits && !scaled && (found.end == words.size() || !says_per(words[found.end]));
}

bool hints_at_rate_unit(const std::string& word) {
  const std::string lower = lower_case(word);
  return says_per(word) || is_amount(word) || lower.ends_with("bps") || lower.ends_with("bit") ||
         lower.ends_with("bits") || lower == "k" || lower == "kilo" || lower == "giga";
}

bool has_brackets(std::string_view text) { return text.find_first_of("([") != std::string_view::npos; }

void read_time_heading(const Words& words, Heading& heading) {
  for (const std::string& word : words) {
    if (!heading.time_unit) heading.time_unit = time_unit(word);
  }
  heading.is_only_unit = heading.time_unit && words.size() == 1;
  const bool lesser = has_word_of(kLesserTimeWords, words);
  if (heading.is_only_unit || (has_word_of(kTimeWords, words) && lower_case(words.back()) != "end")) {
    heading.kind = Heading::Kind::kTime;
  } else if (lesser || heading.time_unit) {
    heading.kind = Heading::Kind::kLesserTime;
  }
  // "time (ticks)", but not "time (UTC)"
  heading.has_unclear_unit =
      !heading.time_unit && !words.empty() && !is_in(kTimeWords, words.back()) && has_brackets(heading.text);
}

}  // namespace

Heading read_heading(std::string_view text) {
  Heading heading{.text = std::string(text)};
  const Words words = heading_words(text);
  const std::optional<UnitWords> unit = find_rate_unit(words);
  const bool other = has_word_of(kOtherWords, words);
  const bool says_rate = has_word_of(kRateWords, words) && !other;
  const bool hints = std::ranges::any_of(words, hints_at_rate_unit);
  if (unit && is_clear(*unit, words) &&
      (!other || unit->end > unit->first + 1 || !is_amount(words[unit->first]))) {
    heading.kind = Heading::Kind::kRate;
    heading.rate_unit = unit->unit;
    heading.is_only_unit = unit->end - unit->first == words.size();
  } else if (other) {
    heading.kind = Heading::Kind::kOther;
  } else if (says_rate) {
    heading.kind = Heading::Kind::kRate;
    heading.has_unclear_unit = hints || has_brackets(text);
  } else if (unit || std::ranges::any_of(words, is_amount)) {
    heading.has_unclear_unit = true;
  } else {
    read_time_heading(words, heading);
    heading.has_unclear_unit |= hints && heading.kind != Heading::Kind::kTime && !heading.time_unit;
  }
  return heading;
}

Heading read_remark(std::string_view text) {
  Heading remark{.text = std::string(text)};
  const Words words = heading_words(text);
  const auto follows_figure = [&](size_t at) { return at > 0 && is_digit(words[at - 1][0]); };
  for (auto found = find_rate_unit(words); found && !remark.rate_unit;
       found = find_rate_unit(words, found->end)) {
    if (!follows_figure(found->first) && is_clear(*found, words)) remark.rate_unit = found->unit;
  }
  for (size_t at = 0; at < words.size(); ++at) {
    // Longer units are everyday words, and so is "us".
    const std::optional<Duration> unit = time_unit(words[at]);
    if (unit && *unit < 1s && lower_case(words[at]) != "us" && !follows_figure(at)) remark.time_unit = unit;
  }
  return remark;
}

}  // namespace airpane::lab
