// Time as the protocol sees it. Only I/O shells read the clock; all else is handed `now`.
#pragma once

#include <chrono>
#include <cstdint>

namespace airpane {

using Clock = std::chrono::steady_clock;
using Instant = Clock::time_point;
using Duration = Clock::duration;
using namespace std::chrono_literals;

inline constexpr Instant kNever = Instant::max();

constexpr double to_seconds(Duration span) { return std::chrono::duration<double>(span).count(); }
constexpr double to_ms(Duration span) { return std::chrono::duration<double, std::milli>(span).count(); }
constexpr Duration from_seconds(double seconds) {
  return std::chrono::nanoseconds(static_cast<int64_t>(seconds * 1e9 + (seconds < 0 ? -0.5 : 0.5)));
}
constexpr Duration from_ms(double ms) { return from_seconds(ms / 1e3); }
constexpr Duration scaled(Duration span, double factor) { return from_seconds(to_seconds(span) * factor); }

}  // namespace airpane
