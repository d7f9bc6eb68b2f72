#include "tools/lab/measure/logged_program.h"

#include <csignal>
#include <utility>

#include "common/base/errors.h"
#include "tools/lab/emulator/text_file.h"

namespace airpane::lab {

std::string sibling_program(const std::string& name) {
  std::error_code unknown;
  const std::filesystem::path beside =
      std::filesystem::read_symlink("/proc/self/exe", unknown).parent_path() / name;
  return find_program(beside).value_or(name);
}

LoggedProgram::LoggedProgram(const std::vector<std::string>& arguments, std::vector<std::string> environment,
                             const std::filesystem::path& log, const std::filesystem::path& output)
    : name_(std::filesystem::path(arguments.at(0)).filename()),
      log_(log),
      output_(output.empty() ? log : output),
      process_(arguments, {.environment = std::move(environment), .output = output_, .errors = log_}) {}

std::string LoggedProgram::await_line(std::string_view start) {
  const Instant limit = Clock::now() + 60s;
  do {
    const std::string text = read_whole_file(output_);
    const size_t found = text.find(start);
    const size_t end = text.find('\n', found);
    if (end != std::string::npos) return text.substr(found + start.size(), end - found - start.size());
    process_.wait(5ms);
  } while (!ended() && Clock::now() < limit);
  throw Failure("{} did not start", name_);
}

bool LoggedProgram::ended() {
  const std::optional<int> status = process_.wait(0s);
  if (status.value_or(0) == 0 || interrupted_) return status.has_value();
  const std::string log = read_whole_file(log_);
  const std::vector<TextLine> lines = split_lines(log);
  const std::string_view last = lines.empty() ? "" : lines.back().text;
  constexpr std::string_view kErrorMark = "error: ";
  const size_t mark = last.find(kErrorMark);
  if (mark == std::string_view::npos)
    throw Failure("{} ended with status {} after saying '{}'", name_, status.value_or(0), last);
  if (status == 2) throw UsageError("{}: {}", name_, last.substr(mark + kErrorMark.size()));
  throw Failure("{}: {}", name_, last.substr(mark + kErrorMark.size()));
}

void LoggedProgram::interrupt() {
  if (!std::exchange(interrupted_, true)) process_.signal(SIGINT);
}

}  // namespace airpane::lab
