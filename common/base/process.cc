#include "common/base/process.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <sstream>
#include <thread>

#include "common/base/errors.h"
#include "common/base/file_descriptor.h"

namespace airpane {
namespace {

std::vector<std::string> changed_environment(const std::vector<std::string>& changes) {
  std::vector<std::string> variables;
  for (char** variable = environ; *variable != nullptr; ++variable) variables.emplace_back(*variable);
  for (const std::string& change : changes) {
    const std::string prefix = change.substr(0, change.find('=')) + "=";
    std::erase_if(variables, [&](const std::string& variable) { return variable.starts_with(prefix); });
    if (change.starts_with(prefix)) variables.push_back(change);
  }
  return variables;
}

std::vector<char*> null_terminated(const std::vector<std::string>& strings) {
  std::vector<char*> pointers(strings.size() + 1);
  for (size_t i = 0; i < strings.size(); ++i) pointers[i] = const_cast<char*>(strings[i].c_str());
  return pointers;
}

FileDescriptor open_redirection(const std::string& path, int flags) {
  if (path.empty()) return FileDescriptor();
  FileDescriptor file(open(path.c_str(), flags | O_CLOEXEC, 0666));
  if (!file) throw Failure("cannot open {}: {}", path, errno_text());
  return file;
}

}  // namespace

std::optional<std::string> find_program(const std::string& name) {
  const auto runs = [](const std::string& path) { return access(path.c_str(), X_OK) == 0; };
  if (name.find('/') != std::string::npos) return runs(name) ? std::optional(name) : std::nullopt;
  const char* search_path = std::getenv("PATH");
  std::istringstream folders(search_path != nullptr ? search_path : "/usr/bin:/bin");
  for (std::string folder; std::getline(folders, folder, ':');) {
    if (std::string path = fmt::format("{}/{}", folder, name); runs(path)) return path;
  }
  return std::nullopt;
}

Process::Process(const std::vector<std::string>& arguments, const ProcessOptions& options) {
  const std::optional<std::string> program = find_program(arguments.at(0));
  if (!program) throw Failure("cannot run {}: it is not installed", arguments[0]);
  // The child of a threaded program may not allocate, so everything is ready before the fork.
  const std::vector<std::string> variables = changed_environment(options.environment);
  const std::vector<char*> argv = null_terminated(arguments);
  const std::vector<char*> envp = null_terminated(variables);
  constexpr int kRewrite = O_WRONLY | O_CREAT | O_TRUNC | O_APPEND;
  const FileDescriptor streams[] = {open_redirection(options.input, O_RDONLY),
                                    open_redirection(options.output, kRewrite),
                                    open_redirection(options.errors, kRewrite)};
  id_ = fork();
  if (id_ < 0) throw Failure("cannot run {}: {}", arguments[0], errno_text());
  if (id_ > 0) return;
  prctl(PR_SET_PDEATHSIG, SIGTERM);
  for (int stream = 0; stream < 3; ++stream) {
    if (streams[stream]) dup2(streams[stream].get(), stream);
  }
  execve(program->c_str(), argv.data(), envp.data());
  _exit(127);
}

Process::~Process() {
  signal(SIGTERM);
  if (wait(3s)) return;
  signal(SIGKILL);
  waitpid(id_, nullptr, 0);
}

void Process::signal(int number) const {
  if (!status_) kill(id_, number);
}

std::optional<int> Process::wait(Duration limit) {
  const Instant deadline = Clock::now() + limit;
  while (!status_) {
    if (int raw = 0; waitpid(id_, &raw, WNOHANG) == id_) {
      status_ = WIFEXITED(raw) ? WEXITSTATUS(raw) : 128 + WTERMSIG(raw);
    } else if (Clock::now() >= deadline) {
      break;
    } else {
      std::this_thread::sleep_for(5ms);
    }
  }
  return status_;
}

}  // namespace airpane
