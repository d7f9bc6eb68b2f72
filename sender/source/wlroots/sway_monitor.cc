#include "sender/source/wlroots/sway_monitor.h"

#include <fcntl.h>
#include <sys/file.h>

#include <fstream>

#include "common/base/errors.h"
#include "common/base/log.h"
#include "common/base/process.h"

namespace airpane::sender::wlroots {
namespace {

// sway answers within a frame or two, unless it hangs.
constexpr Duration kCommandLimit = 10s;

// No other name is put into a command.
bool is_headless(std::string_view output) {
  constexpr std::string_view kPrefix = "HEADLESS-";
  return output.starts_with(kPrefix) &&
         output.find_first_not_of("0123456789", kPrefix.size()) == std::string_view::npos;
}

}  // namespace

SwayMonitor::SwayMonitor() {
  if (const char* path = std::getenv("SWAYSOCK")) socket_ = path;
  if (socket_.empty() || !run("nop")) {
    throw Failure(
        "--extend knows only sway among compositors of this kind, and swaymsg gets no answer at SWAYSOCK: "
        "add "
        "a headless output with your compositor's own command, and show it with --monitor pick");
  }
}

SwayMonitor::~SwayMonitor() {
  if (name_.empty()) return;
  if (std::error_code ignored; run(fmt::format("output {} unplug", name_))) {
    std::filesystem::remove(file_of(name_), ignored);
    return;
  }
  evacuate();
  logging::warn("monitor {} stays, emptied, for the next --extend: removing it takes sway 1.8", name_);
}

// Before 1.8, sway can neither unplug a headless output nor disable it.
void SwayMonitor::evacuate() const {
  ask({"--raw", "--type", "get_workspaces"}, file_of(name_));
  std::ifstream answer(file_of(name_));
  const std::string is_here = fmt::format(R"("output": "{}")", name_);
  for (std::string line; std::getline(answer, line);) {
    if (line.find(is_here) != std::string::npos)
      run(fmt::format("focus output {}; move workspace to output left", name_));
  }
}

bool SwayMonitor::ask(std::vector<std::string> arguments, const std::string& answer_path) const {
  arguments.insert(arguments.begin(), {"swaymsg", "--socket", socket_});
  try {
    return Process(arguments, {.output = answer_path, .errors = "/dev/null"}).wait(kCommandLimit) == 0;
  } catch (const Failure& failure) {
    logging::debug("{}", failure.what());
    return false;
  }
}

std::filesystem::path SwayMonitor::file_of(const std::string& output) const {
  return socket_.string() + ".airpane-" + output;
}

bool SwayMonitor::claim(const std::string& output) {
  FileDescriptor file(open(file_of(output).c_str(), O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0600));
  if (flock(file.get(), LOCK_EX | LOCK_NB) != 0) return false;
  lock_ = std::move(file);
  name_ = output;
  return true;
}

bool SwayMonitor::reuse(Client& client) {
  const std::string prefix = file_of("");
  std::error_code ignored;
  for (const auto& file : std::filesystem::directory_iterator(socket_.parent_path(), ignored)) {
    const std::string path = file.path();
    if (!path.starts_with(prefix)) continue;
    const std::string output = path.substr(prefix.size());
    if (!is_headless(output) || !claim(output)) continue;
    run(fmt::format("output {} enable", output));
    client.catch_up();
    if (client.find_output(output) != nullptr) return true;
    std::filesystem::remove(path, ignored);
    name_.clear();
  }
  return false;
}

void SwayMonitor::create(Client& client) {
  client.catch_up();
  const size_t known = client.outputs().size();
  run("create_output");
  client.catch_up();
  const Output* newest = client.outputs().size() > known ? &client.outputs().back() : nullptr;
  if (newest == nullptr || !is_headless(newest->name)) {
    throw Failure(
        "sway added no headless output: that takes sway 1.7, and no rule that disables new outputs");
  }
  if (!claim(newest->name)) {
    logging::warn("cannot write {}: {}", file_of(newest->name).string(), errno_text());
    name_ = newest->name;
  }
}

const Output& SwayMonitor::turn_on(Client& client, const ScreenMode& mode) {
  if (!reuse(client)) create(client);
  const bool taken = run(fmt::format("output {} mode --custom {}x{}@{:.3f}Hz scale {:.3f} transform normal",
                                     name_, mode.size.width, mode.size.height, mode.hertz, mode.scale));
  client.catch_up();
  const Output* output = client.find_output(name_);
  if (!taken || output == nullptr) {
    throw Failure("sway refuses a monitor of {}x{}: try another --size", mode.size.width, mode.size.height);
  }
  logging::info("added monitor {}, of {}x{}", name_, mode.size.width, mode.size.height);
  return *output;
}

}  // namespace airpane::sender::wlroots
