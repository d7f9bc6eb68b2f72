// Errors that end a program. Their text is what the user reads, so it names the cause.
#pragma once

#include <fmt/format.h>

#include <cerrno>
#include <stdexcept>
#include <string>
#include <system_error>
#include <utility>

namespace airpane {

// Exit status 1.
class Failure : public std::runtime_error {
 public:
  template <typename... Args>
  explicit Failure(fmt::format_string<Args...> format, Args&&... args)
      : std::runtime_error(fmt::format(format, std::forward<Args>(args)...)) {}
};

// Exit status 2.
class UsageError : public Failure {
 public:
  using Failure::Failure;
};

inline std::string errno_text(int error = errno) { return std::generic_category().message(error); }

}  // namespace airpane
