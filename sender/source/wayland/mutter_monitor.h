#pragma once

#include "sender/source/wayland/portal.h"

namespace airpane::sender::wayland {

// A new monitor on GNOME, shared through Mutter's own interface, as the portal of GNOME 43 offers none. It
// goes with the connection, so not even a killed sender leaves one. Null on any other desktop.
std::unique_ptr<Portal> open_mutter_monitor(const ShareRequest& request);

}  // namespace airpane::sender::wayland
