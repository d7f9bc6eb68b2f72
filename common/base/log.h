// One-line messages on stderr, from any thread. Each passes through printable().
#pragma once

#include <fmt/format.h>

#include <string_view>
#include <utility>

namespace airpane::logging {

enum class Level { kDebug, kInfo, kWarning, kError };

// Until this is called, only warnings and errors show.
void start(std::string_view program);
void set_level(Level lowest_shown);
void write(Level level, std::string_view message);

template <typename... Args>
void debug(fmt::format_string<Args...> format, Args&&... args) {
  write(Level::kDebug, fmt::format(format, std::forward<Args>(args)...));
}
template <typename... Args>
void info(fmt::format_string<Args...> format, Args&&... args) {
  write(Level::kInfo, fmt::format(format, std::forward<Args>(args)...));
}
template <typename... Args>
void warn(fmt::format_string<Args...> format, Args&&... args) {
  write(Level::kWarning, fmt::format(format, std::forward<Args>(args)...));
}

}  // namespace airpane::logging
