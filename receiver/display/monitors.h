// SDL's connection to the display, and the monitors that it finds there. Main thread only.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/base/screen_mode.h"

namespace airpane::receiver {

// Throws Failure if there is no display. SDL_QuitSubSystem() undoes it.
void start_video();
// After start_video(): SDL's index of the monitor with this number from 1, or with this in its name. Throws
// Failure unless there is just one.
int find_monitor(const std::string& wanted);
// After start_video(). `scale` is that of a window on this monitor.
std::optional<ScreenMode> describe_screen(int index, double scale);
// A line for each.
std::vector<std::string> describe_monitors();

}  // namespace airpane::receiver
