#include "tools/lab/netem/command.h"

#include <fmt/format.h>

#include <csignal>
#include <fstream>
#include <nlohmann/json.hpp>
#include <set>

#include "common/base/errors.h"
#include "common/base/log.h"
#include "common/base/process.h"
#include "common/net/event_loop.h"
#include "tools/lab/emulator/text_file.h"
#include "tools/lab/emulator/trace_flags.h"
#include "tools/lab/netem/shaper.h"

namespace airpane::lab {
namespace {

struct NetemCommand {
  std::string device;
  std::string profile;
  std::optional<std::string> words;
  std::optional<BitRate> rate;
  TraceFlags trace;
  Duration queue = 100ms;
  uint64_t seed = 1;
  bool back = false;
  std::string follow;
  std::string log;
  std::optional<Duration> print;
  std::vector<std::string> program;
};

NetemProfile profile_of(const NetemCommand& command) {
  if (command.rate && command.trace.given()) throw UsageError("give only one of --rate and --trace");
  NetemProfile profile =
      command.profile.empty() ? NetemProfile{} : read_profile(command.profile, command.seed);
  std::optional<Schedule> capacity = command.trace.schedule();
  if (command.rate) capacity = *command.rate;
  if (command.back) capacity = kUnlimited;
  for (ProfileStep& step : profile.steps) {
    step.capacity = capacity.value_or(step.capacity);
    step.words = command.words.value_or(step.words);
  }
  return profile;
}

TcScript script_of(const NetemCommand& command, const NetemProfile& profile) {
  const BitRate nominal = profile.nominal_rate();
  return {command.device, nominal == kUnlimited ? std::nullopt : std::optional(nominal * command.queue)};
}

void print_script(const NetemCommand& command, const NetemProfile& profile) {
  TcScript script = script_of(command, profile);
  for (Duration time{}; time <= *command.print; time += NetemProfile::kTick) {
    const std::string lines = script.change_to(profile.at(time));
    for (const TextLine& line : split_lines(lines)) fmt::print("{:.2f} tc {}\n", to_seconds(time), line.text);
  }
}

// When a sender captured its first frame, once its --stats file says so.
std::optional<Instant> first_capture(const std::string& statistics) {
  std::ifstream file(statistics);
  std::string line;
  if (!std::getline(file, line) || file.eof()) return std::nullopt;
  const auto fields = nlohmann::json::parse(line, nullptr, false);
  if (!fields.contains("monotonic_s") || !fields["monotonic_s"].is_number())
    throw Failure("--follow: {} is not a sender's --stats file", statistics);
  return Instant(from_seconds(fields["monotonic_s"].get<double>()));
}

// The rates that were set, as airpane-lab report reads them.
class RateLog {
 public:
  explicit RateLog(std::string path) : path_(std::move(path)) {}

  void add(Duration time, BitRate rate) {
    if (path_.empty() || rate == kUnlimited || rate == last_) return;
    if (!last_) file_.open(path_);
    last_ = rate;
    file_ << nlohmann::json{{"time_s", to_seconds(time)}, {"link_mbit", rate.in_mbps()}} << '\n'
          << std::flush;
    if (!file_) throw Failure("cannot write {}: {}", path_, errno_text());
  }

 private:
  std::string path_;
  std::ofstream file_;
  std::optional<BitRate> last_;
};

// A mistake in a late step should not wait until then.
void try_each_step(const NetemProfile& profile, const NetemSetting& opening, Shaper& shaper) {
  std::set<std::string> tried{opening.words};
  for (const ProfileStep& step : profile.steps) {
    if (tried.insert(step.words).second) shaper.set_and_check({step.words, opening.rate});
  }
  shaper.set_and_check(opening);
}

void play_profile(const NetemCommand& command, const NetemProfile& profile) {
  // A trace may begin with an outage, which would keep the first frame from ever coming.
  NetemSetting opening = profile.at(0s);
  if (opening.rate == BitRate()) opening.rate = profile.nominal_rate();
  net::EventLoop loop;
  Shaper shaper(script_of(command, profile), opening);
  try_each_step(profile, opening, shaper);
  RateLog log(command.log);
  log.add(0s, opening.rate);

  Process program(command.program, {.input = "/dev/stdin"});
  std::optional<Instant> origin = command.follow.empty() ? std::optional(Clock::now()) : std::nullopt;
  std::optional<int> status;
  int passed_on = 0;
  loop.run([&](Instant now) {
    for (; passed_on < loop.interruptions(); ++passed_on) program.signal(SIGTERM);
    if ((status = program.wait(0s))) loop.stop();
    if (!origin) origin = first_capture(command.follow);
    if (!origin || now < *origin) return now + NetemProfile::kTick;
    const Duration time = (now - *origin) / NetemProfile::kTick * NetemProfile::kTick;
    const NetemSetting setting = profile.at(time);
    // Ctrl-C on a terminal ends tc too.
    if (!loop.interrupted()) shaper.set(setting);
    log.add(time, setting.rate);
    return *origin + time + NetemProfile::kTick;
  });
  if (status != 0) throw Failure("{} ended with status {}", command.program[0], status.value_or(-1));
}

void run_netem(const NetemCommand& command) {
  if (!command.print && command.program.empty())
    throw UsageError("give a program to run after --, or --print (see --help)");
  const NetemProfile profile = profile_of(command);
  command.print ? print_script(command, profile) : play_profile(command, profile);
}

std::string device_name(const std::string& given) {
  if (given.empty() || given.find_first_of(" \t\r\n#\"'\\") != std::string::npos)
    throw UsageError("'{}' is not a device's name", given);
  return given;
}

}  // namespace

void add_netem_command(Command lab) {
  const auto flags = std::make_shared<NetemCommand>();
  Command command = lab.subcommand("netem", "Run a program while tc netem plays a profile on a device");
  command.option({"--device", "NAME", "The network device; all that it sends is affected", true},
                 [flags](const std::string& given) { flags->device = device_name(given); });
  command.text({"--profile", "FILE", "Lines of seconds, Mbit/s and netem parameters"}, flags->profile);
  command.option({"--netem", "WORDS", "netem parameters in place of the profile's, such as 'delay 20ms'"},
                 [flags](const std::string& given) { flags->words = netem_words(given); });
  command.number({"--rate", "MBIT", "A rate in place of the profile's"}, Limits{0.01, 1e5}, flags->rate,
                 BitRate::mbps);
  flags->trace.declare(command, "A capacity trace in place of the profile's rates");
  command.number({"--queue", "MS", "The bottleneck's queue, at its mean rate (default: 100)"},
                 Limits{0.0, 60'000.0}, flags->queue, from_ms);
  command.number({"--seed", "N", "Seeds the 60 GHz channel (default: 1)"}, Limits<uint64_t>{0, UINT32_MAX},
                 flags->seed);
  command.toggle("--back", "This is the way back, which has no bottleneck", flags->back);
  command.text({"--follow", "F.jsonl", "Count time from the first frame in a sender's new --stats file"},
               flags->follow);
  command.text({"--log", "F.jsonl", "Write the rates there; report reads them from link.jsonl"}, flags->log);
  command.number({"--print", "SECONDS", "Only print the tc commands up to this time"}, Limits{0.0, 1e6},
                 flags->print, from_seconds);
  command.list({"program", "PROGRAM", "What to run, and its arguments, after --"}, flags->program);
  command.action([flags] { run_netem(*flags); });
}

}  // namespace airpane::lab
