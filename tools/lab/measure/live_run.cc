#include "tools/lab/measure/live_run.h"

#include <algorithm>

#include "common/base/errors.h"
#include "common/secure/pairing_text.h"
#include "tools/lab/report/run_files.h"

namespace airpane::lab {
namespace {

constexpr const char* kAnyLoopbackPort = "127.0.0.1:0";
constexpr Duration kSupervisionInterval = 50ms;
// The sender's goodbye may be lost, and the receiver would then wait for it to come back.
constexpr Duration kGoodbyePatience = 1s;
constexpr Duration kExitPatience = 30s;

RelayRoute route_to(LoggedProgram& receiver) {
  return {net::resolve(kAnyLoopbackPort).front(), net::resolve(receiver.await_line("listening on ")).front()};
}

}  // namespace

LiveRun::LiveRun(const Trial& trial, const std::filesystem::path& folder, const std::filesystem::path& dump,
                 net::EventLoop& loop)
    : trial_(trial),
      folder_(folder),
      loop_(loop),
      code_(secure::random_code()),
      check_(trial.screen ? std::make_unique<ScreenCheck>(trial.source) : nullptr),
      receiver_(receiver_command(dump), environment(check_ ? &check_->far_screen() : nullptr),
                folder / kReceiveLog),
      relay_(loop, route_to(receiver_), trial.link.settings(), trial.link.seed()),
      sender_(sender_command(), environment(check_ ? &check_->source_screen() : nullptr), folder / kSendLog) {
}

void LiveRun::run(ProgressBar& progress) {
  Instant next_look = Clock::now();
  loop_.run([&](Instant now) {
    const Instant deadline = relay_.turn();
    if (now >= next_look) {
      next_look = now + kSupervisionInterval;
      if (!supervise(now)) loop_.stop();
      progress.show("measuring", share_done(now));
    }
    return std::min(deadline, next_look);
  });
}

// The user's own list of paired machines is left alone.
std::vector<std::string> LiveRun::environment(const VirtualScreen* screen) const {
  std::vector<std::string> variables = screen != nullptr ? screen->environment() : std::vector<std::string>();
  variables.push_back("AIRPANE_CODE=" + code_);
  variables.push_back("XDG_STATE_HOME=" + (folder_ / "state").string());
  return variables;
}

std::vector<std::string> LiveRun::receiver_command(const std::filesystem::path& dump) const {
  std::vector<std::string> command{
      sibling_program("airpane-recv"), "--listen", kAnyLoopbackPort, "--once", "--stats",
      folder_ / kReceiveFile};
  if (!trial_.window) command.emplace_back(trial_.screen ? "--fullscreen" : "--headless");
  if (!dump.empty()) command.insert(command.end(), {"--dump", dump});
  return command;
}

std::vector<std::string> LiveRun::sender_command() const {
  std::vector<std::string> command{sibling_program("airpane-send"), to_string(relay_.local()), "--stats",
                                   folder_ / kSendFile};
  std::ranges::copy(trial_.sender_arguments(), std::back_inserter(command));
  return command;
}

// Returns whether either still runs.
bool LiveRun::supervise(Instant now) {
  const bool cut_short = loop_.interrupted() || (check_ && check_->done());
  if (cut_short) sender_.interrupt();
  if (loop_.interrupted()) receiver_.interrupt();
  const bool sender_ended = sender_.ended();
  const bool receiver_ended = receiver_.ended();
  if (!ending_since_ && (cut_short || sender_ended || receiver_ended)) ending_since_ = now;
  const Duration ending_for = now - ending_since_.value_or(now);
  if (ending_for > kGoodbyePatience + 2 * relay_.forward().settings().delay) {
    sender_.interrupt();
    receiver_.interrupt();
  }
  if (ending_for > kExitPatience + 2 * relay_.forward().settings().delay)
    throw Failure("the {} did not stop", sender_ended ? "receiver" : "sender");
  return !sender_ended || !receiver_ended;
}

double LiveRun::share_done(Instant now) {
  const sender::SourceOptions& source = trial_.source;
  const double by_time =
      source.duration ? to_seconds(now - relay_.start().value_or(now)) / to_seconds(*source.duration) : 0;
  if (!source.frames) return by_time;
  if (!sender_lines_.is_open()) sender_lines_.open(folder_ / kSendFile);
  sender_lines_.clear();
  for (std::string line; std::getline(sender_lines_, line);)
    frames_sent_ += line.find(R"("refinement":false)") != std::string::npos ? 1 : 0;
  return std::max(by_time, static_cast<double>(frames_sent_) / static_cast<double>(*source.frames));
}

}  // namespace airpane::lab
