#pragma once

#include <sys/types.h>

#include <optional>
#include <string>
#include <vector>

#include "common/base/time.h"

namespace airpane {

struct ProcessOptions {
  std::vector<std::string> environment;  // "NAME=value" sets, and "NAME" removes
  std::string input = "/dev/null";
  std::string output;  // a file for stdout; empty: ours
  std::string errors;  // a file for stderr; empty: ours
};

// A child process, started without a shell. It ends with this object, or with the thread that made it.
class Process {
 public:
  // Looks arguments[0] up on PATH. Throws Failure if there is no such program.
  explicit Process(const std::vector<std::string>& arguments, const ProcessOptions& options = {});
  ~Process();
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;

  pid_t id() const { return id_; }
  void signal(int number) const;
  // The exit status, or 128 plus the signal that ended it; nothing if it still runs after `limit`.
  std::optional<int> wait(Duration limit);

 private:
  pid_t id_ = -1;
  std::optional<int> status_;
};

// The path of a program on PATH, or of `name` itself if that has a slash.
std::optional<std::string> find_program(const std::string& name);

}  // namespace airpane
