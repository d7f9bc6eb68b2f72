#include "tools/lab/measure/plan.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <filesystem>
#include <sstream>

#include "common/base/errors.h"
#include "common/base/quantity.h"
#include "tools/lab/emulator/number_table.h"

namespace airpane::lab {
namespace {

constexpr Duration kDefaultDuration = 10s;

struct SenderFlag {
  std::string_view name;
  const char* value;
};

constexpr std::array<SenderFlag, 9> kSenderFlags{{{"latency", "MS"},
                                                  {"max-rate", "MBIT"},
                                                  {"rate-control", "default|paper"},
                                                  {"mode", "auto|intra|motion"},
                                                  {"qp", "N"},
                                                  {"encode-budget", "MS"},
                                                  {"power-budget", "SHARE"},
                                                  {"threads", "N"},
                                                  {"wait", "SECONDS"}}};
constexpr std::array<std::string_view, 2> kSenderToggles{"quality-first", "sharpness-first"};

std::vector<std::string> source_arguments(const sender::SourceOptions& source) {
  std::vector<std::string> arguments{"--source", source.name};
  const auto add = [&](const char* flag, const auto& value) {
    arguments.insert(arguments.end(), {flag, fmt::format("{}", value)});
  };
  if (source.size) add("--size", fmt::format("{}x{}", source.size->width, source.size->height));
  if (source.fps) add("--fps", *source.fps);
  if (source.frames) add("--frames", *source.frames);
  if (source.duration) add("--duration", to_seconds(*source.duration));
  if (source.loop) arguments.emplace_back("--loop");
  return arguments;
}

void append_sender_flags(const Trial& trial, std::vector<std::string>& arguments) {
  for (const auto& [name, value] : trial.sender_flags) {
    if (value) arguments.insert(arguments.end(), {fmt::format("--{}", name), *value});
  }
  for (const auto& [name, on] : trial.sender_toggles) {
    if (on) arguments.push_back(fmt::format("--{}", name));
  }
}

std::string settings_of(const Trial& trial) {
  std::vector<std::string> words = source_arguments(trial.source);
  append_sender_flags(trial, words);
  if (trial.screen) words.emplace_back("--screen");
  if (trial.window) words.emplace_back("--window");
  if (const std::string link = trial.link.describe(); !link.empty()) words.push_back(link);
  return fmt::format("{} --seed {}", fmt::join(words, " "), trial.link.seed());
}

// The report plots plain numbers, in the flag's own unit.
void note_number(const std::string& value, std::string_view placeholder, Trial& trial) {
  trial.notes.swept_unit = placeholder == "PACKETS" ? "packets" : unit_symbol(placeholder);
  const std::optional<double> number = read_quantity(value, placeholder);
  if (number && !plain_number(value)) trial.notes.swept_value = fmt::format("{:.6g}", *number);
}

Trial with_value(Trial trial, const std::string& name, const std::string& value) {
  trial.notes = {.swept = name, .swept_value = value};
  if (const auto* flag = std::ranges::find(kSenderFlags, name, &SenderFlag::name);
      flag != kSenderFlags.end()) {
    trial.sender_flags[flag->name] = value;
    note_number(value, flag->value, trial);
  } else if (const std::optional<std::string_view> placeholder = LinkFlags::placeholder_of(name)) {
    trial.link.set_number(name, value);
    note_number(value, *placeholder, trial);
  } else if (name == "fps") {
    trial.source.fps = parse_quantity(value, "FPS", 0.001, 1000);
    note_number(value, "FPS", trial);
  } else if (name == "size") {
    trial.source.size = parse_size(value);
  } else if (name == "source") {
    trial.source.name = value;
  } else {
    throw UsageError("'{}' is not source, size, fps, a sender's flag, or a link flag that takes a number",
                     name);
  }
  return trial;
}

std::vector<Trial> swept_trials(const Trial& base, const std::string& sweep) try {
  if (sweep.empty()) return {base};
  const size_t equals = sweep.find('=');
  if (equals == std::string::npos || equals + 1 == sweep.size())
    throw UsageError("'{}' is not FLAG=A,B,... such as loss=0,1,5", sweep);
  const size_t start = sweep.find_first_not_of('-');
  std::vector<Trial> trials;
  std::istringstream values(sweep.substr(equals + 1));
  for (std::string value; std::getline(values, value, ',');) {
    trials.push_back(with_value(base, sweep.substr(start, equals - start), std::string(trimmed(value))));
  }
  return trials;
} catch (const UsageError& error) {
  throw UsageError("--sweep: {}", error.what());
}

void complete_and_check(Trial& trial) {
  sender::SourceOptions& source = trial.source;
  if (source.name == "-")
    throw UsageError("--source: measure cannot replay standard input; save it to a file");
  if (!source.duration && !source.frames) source.duration = kDefaultDuration;
  if (trial.screen && (!trial.source_repeats() || source.fps == 0.0)) {
    throw UsageError(
        "--screen draws the source at its own pace, so it needs a pattern or a file, and no --fps 0");
  }
  if (trial.screen && trial.window) throw UsageError("--screen has a display of its own; leave --window out");
  trial.link.settings();
  if (trial.source_repeats()) sender::open_clip(source);
}

}  // namespace

bool Trial::source_repeats() const {
  std::error_code left_to_the_source;
  return source.name != "screen" && !std::filesystem::is_other(source.name, left_to_the_source);
}

std::vector<std::string> Trial::sender_arguments() const {
  std::vector<std::string> arguments = source_arguments(screen ? sender::SourceOptions{} : source);
  append_sender_flags(*this, arguments);
  return arguments;
}

void Plan::declare(Command command) {
  command.number({"--repeats", "N", "Run this often, each with the next seed, for confidence intervals"},
                 Limits{1, 1000}, repeats);
  command.text({"--sweep", "FLAG=A,B,...", "Run with each value of one flag, such as loss=0,1,5"}, sweep);
  command.toggle("--screen", "Also time it from outside, between two virtual X displays", base.screen);
  command.toggle("--window", "Open the receiver's window, and count its drawing", base.window);
  command.toggle("--no-psnr", "Do not dump the stream to compare it with the source", base.no_psnr);
  sender::add_source_flags(command, base.source);
  for (const SenderFlag& flag : kSenderFlags) {
    command.text({fmt::format("--{}", flag.name), flag.value, "As for airpane-send"},
                 base.sender_flags[flag.name]);
  }
  for (const std::string_view name : kSenderToggles)
    command.toggle(fmt::format("--{}", name), "As for airpane-send", base.sender_toggles[name]);
  base.link.declare(command);
}

std::vector<Trial> Plan::trials() const {
  std::vector<Trial> variants = swept_trials(base, sweep);
  std::ranges::for_each(variants, complete_and_check);
  std::vector<Trial> all;
  for (int repeat = 0; repeat < repeats; ++repeat) {
    for (Trial trial : variants) {
      trial.link.set_seed(base.link.seed() + static_cast<uint64_t>(repeat));
      trial.notes.settings = settings_of(trial);
      all.push_back(std::move(trial));
    }
  }
  return all;
}

}  // namespace airpane::lab
