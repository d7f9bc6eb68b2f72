#include "sender/source/wayland/gnome_monitors.h"

#include <algorithm>
#include <cmath>

#include "common/base/log.h"
#include "sender/source/wayland/session_bus.h"

namespace airpane::sender::wayland {
namespace {

constexpr const char* kDisplayConfig = "org.gnome.Mutter.DisplayConfig";
// In the other layout mode, which is the default, a monitor's scale shrinks its rectangle.
constexpr uint32_t kPhysicalLayout = 2;

// The reply to GetCurrentState. An identity starts with the connector, and a mode with its name and size.
using MonitorIdentity = sdbus::Struct<std::string, std::string, std::string, std::string>;
using MonitorMode = sdbus::Struct<std::string, int32_t, int32_t, double, double, std::vector<double>, Values>;
using PhysicalMonitor = sdbus::Struct<MonitorIdentity, std::vector<MonitorMode>, Values>;
using LogicalMonitor =
    sdbus::Struct<int32_t, int32_t, double, uint32_t, bool, std::vector<MonitorIdentity>, Values>;

template <typename Value>
bool has_value(const Values& values, const std::string& key, Value wanted) {
  return values.contains(key) && values.at(key).get<Value>() == wanted;
}

Size current_mode(const std::vector<PhysicalMonitor>& monitors, const std::string& connector) {
  for (const PhysicalMonitor& monitor : monitors) {
    if (std::get<0>(std::get<0>(monitor)) != connector) continue;
    for (const MonitorMode& mode : std::get<1>(monitor)) {
      if (has_value(std::get<6>(mode), "is-current", true)) return {std::get<1>(mode), std::get<2>(mode)};
    }
  }
  return {};
}

Rect area_of(const LogicalMonitor& place, Size mode, bool physical_layout) {
  const double scale = physical_layout ? 1 : std::get<2>(place);
  const bool on_its_side = std::get<3>(place) % 2 == 1;
  if (on_its_side) std::swap(mode.width, mode.height);
  return {std::get<0>(place), std::get<1>(place), static_cast<int>(std::lround(mode.width / scale)),
          static_cast<int>(std::lround(mode.height / scale))};
}

}  // namespace

std::vector<GnomeMonitor> list_gnome_monitors(sdbus::IConnection& bus) {
  std::vector<GnomeMonitor> monitors;
  try {
    uint32_t serial = 0;
    std::vector<PhysicalMonitor> physical;
    std::vector<LogicalMonitor> logical;
    Values properties;
    const auto mutter = sdbus::createProxy(bus, ServiceName(kDisplayConfig),
                                           sdbus::ObjectPath("/org/gnome/Mutter/DisplayConfig"));
    mutter->callMethod("GetCurrentState")
        .onInterface(kDisplayConfig)
        .storeResultsTo(serial, physical, logical, properties);
    const bool physical_layout = has_value(properties, "layout-mode", kPhysicalLayout);
    for (const LogicalMonitor& place : logical) {
      for (const MonitorIdentity& identity : std::get<5>(place)) {
        const std::string& connector = std::get<0>(identity);
        monitors.push_back({connector, area_of(place, current_mode(physical, connector), physical_layout)});
      }
    }
  } catch (const sdbus::Error& error) {
    logging::debug("no monitors from GNOME: {}", error.getMessage());
  }
  return monitors;
}

bool was_rearranged(const GnomeMonitor& before, std::span<const GnomeMonitor> now) {
  const auto same = std::ranges::find(now, before.connector, &GnomeMonitor::connector);
  return same != now.end() && same->area != before.area;
}

}  // namespace airpane::sender::wayland
