// GNOME stops sharing a monitor whose rectangle on the desktop changes, and the portal reports that just
// as it does the user's "stop sharing". Only the monitors themselves tell the two apart.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "common/base/geometry.h"

namespace sdbus {
class IConnection;
}

namespace airpane::sender::wayland {

struct GnomeMonitor {
  std::string connector;
  Rect area;  // in the desktop's coordinates
};

// Those that are in use. Empty on any other desktop.
std::vector<GnomeMonitor> list_gnome_monitors(sdbus::IConnection& bus);
// Gives it the nearest scale that GNOME offers, until it is unplugged. It only warns if it cannot.
void set_gnome_scale(sdbus::IConnection& bus, const std::string& connector, double scale);
// Whether that monitor is still in use, with another rectangle.
bool was_rearranged(const GnomeMonitor& before, std::span<const GnomeMonitor> now);

}  // namespace airpane::sender::wayland
