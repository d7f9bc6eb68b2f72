// The portal's token for sharing the same monitor again without asking. It is kept in
// $XDG_STATE_HOME/airpane/screen-consent.
#pragma once

#include <string>

namespace airpane::sender::wayland {

// Empty if there is none. Only the portal can tell whether it is valid.
std::string load_consent();
// Only warns if it cannot.
void save_consent(const std::string& token);

}  // namespace airpane::sender::wayland
