#include "common/base/log.h"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_color_sinks.h>

#include <array>

#include "common/base/text.h"

namespace airpane::logging {
namespace {

spdlog::logger& logger() {
  static spdlog::logger instance = [] {
    spdlog::logger made("airpane", std::make_shared<spdlog::sinks::stderr_color_sink_mt>());
    made.set_level(spdlog::level::warn);
    return made;
  }();
  return instance;
}

spdlog::level::level_enum to_spdlog(Level level) {
  constexpr std::array kLevels{spdlog::level::debug, spdlog::level::info, spdlog::level::warn,
                               spdlog::level::err};
  return kLevels[static_cast<size_t>(level)];
}

}  // namespace

void start(std::string_view program) {
  logger().set_pattern(fmt::format("{}: %^%l%$: %v", program));
  set_level(Level::kInfo);
}

void set_level(Level lowest_shown) { logger().set_level(to_spdlog(lowest_shown)); }

void write(Level level, std::string_view message) {
  if (logger().should_log(to_spdlog(level))) logger().log(to_spdlog(level), printable(message));
}

}  // namespace airpane::logging
