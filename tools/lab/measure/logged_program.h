#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "common/base/process.h"

namespace airpane::lab {

// The program beside this one, or else on PATH.
std::string sibling_program(const std::string& name);

// A child whose output goes to a log, from which its failures are explained.
class LoggedProgram {
 public:
  // `output` takes its standard output, if that is not to go to the log.
  LoggedProgram(const std::vector<std::string>& arguments, std::vector<std::string> environment,
                const std::filesystem::path& log, const std::filesystem::path& output = {});

  // Waits until the output has a whole line with `start` in it, and returns the rest of that line.
  std::string await_line(std::string_view start);
  // Throws UsageError or Failure, in the program's own last words, if it has failed.
  bool ended();
  // Like Ctrl-C, once. It need not have ended cleanly after that.
  void interrupt();

 private:
  std::string name_;
  std::string log_;
  std::string output_;
  Process process_;
  bool interrupted_ = false;
};

}  // namespace airpane::lab
