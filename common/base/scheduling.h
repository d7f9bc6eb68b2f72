#pragma once

namespace airpane {

// For a thread that works in short turns and must be on time. From Linux 6.12, it then takes a busy core as
// soon as it wakes, with no larger share than before. That needs no privilege, and older kernels ignore it.
void ask_for_prompt_wakeups();

}  // namespace airpane
