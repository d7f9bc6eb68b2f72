// What a screenshot does not show of the X server that DISPLAY names.
#pragma once

namespace airpane::receiver {

bool pointer_is_visible();
void start_screensaver_after_one_idle_second();
bool screensaver_is_on();

}  // namespace airpane::receiver
