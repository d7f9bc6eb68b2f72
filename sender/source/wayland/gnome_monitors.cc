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

class DisplayState {
 public:
  // Throws sdbus::Error on any other desktop.
  explicit DisplayState(sdbus::IConnection& bus)
      : mutter(sdbus::createProxy(bus, ServiceName(kDisplayConfig),
                                  sdbus::ObjectPath("/org/gnome/Mutter/DisplayConfig"))) {
    mutter->callMethod("GetCurrentState")
        .onInterface(kDisplayConfig)
        .storeResultsTo(serial, physical, logical, properties);
  }

  MonitorMode current_mode(const std::string& connector) const {
    for (const PhysicalMonitor& monitor : physical) {
      if (std::get<0>(std::get<0>(monitor)) != connector) continue;
      for (const MonitorMode& mode : std::get<1>(monitor)) {
        if (has_value(std::get<6>(mode), "is-current", true)) return mode;
      }
    }
    return {};
  }

  std::unique_ptr<sdbus::IProxy> mutter;
  uint32_t serial = 0;
  std::vector<PhysicalMonitor> physical;
  std::vector<LogicalMonitor> logical;
  Values properties;
};

double nearest_scale(const MonitorMode& mode, double wanted) {
  double nearest = 1;
  for (const double scale : std::get<5>(mode)) {
    if (std::abs(scale - wanted) < std::abs(nearest - wanted)) nearest = scale;
  }
  return nearest;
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
    const DisplayState state(bus);
    const bool physical_layout = has_value(state.properties, "layout-mode", kPhysicalLayout);
    for (const LogicalMonitor& place : state.logical) {
      for (const MonitorIdentity& identity : std::get<5>(place)) {
        const std::string& connector = std::get<0>(identity);
        const MonitorMode mode = state.current_mode(connector);
        monitors.push_back(
            {connector, area_of(place, {std::get<1>(mode), std::get<2>(mode)}, physical_layout)});
      }
    }
  } catch (const sdbus::Error& error) {
    logging::debug("no monitors from GNOME: {}", error.getMessage());
  }
  return monitors;
}

// Only the whole layout can be set, so the rest is written back as it was read.
void set_gnome_scale(sdbus::IConnection& bus, const std::string& connector, double scale) {
  using Member = sdbus::Struct<std::string, std::string, Values>;
  using Place = sdbus::Struct<int32_t, int32_t, double, uint32_t, bool, std::vector<Member>>;
  constexpr uint32_t kTemporarily = 1;
  try {
    const DisplayState state(bus);
    std::vector<Place> layout;
    bool changes = false;
    for (const LogicalMonitor& place : state.logical) {
      double place_scale = std::get<2>(place);
      std::vector<Member> members;
      for (const MonitorIdentity& identity : std::get<5>(place)) {
        const MonitorMode mode = state.current_mode(std::get<0>(identity));
        members.emplace_back(std::get<0>(identity), std::get<0>(mode), Values());
        if (std::get<0>(identity) == connector) place_scale = nearest_scale(mode, scale);
      }
      changes = changes || place_scale != std::get<2>(place);
      layout.emplace_back(std::get<0>(place), std::get<1>(place), place_scale, std::get<3>(place),
                          std::get<4>(place), members);
    }
    if (!changes) return;
    state.mutter->callMethod("ApplyMonitorsConfig")
        .onInterface(kDisplayConfig)
        .withArguments(state.serial, kTemporarily, layout, Values());
  } catch (const sdbus::Error& error) {
    logging::warn("the added monitor keeps GNOME's own scale: {}", error.getMessage());
  }
}

bool was_rearranged(const GnomeMonitor& before, std::span<const GnomeMonitor> now) {
  const auto same = std::ranges::find(now, before.connector, &GnomeMonitor::connector);
  return same != now.end() && same->area != before.area;
}

}  // namespace airpane::sender::wayland
