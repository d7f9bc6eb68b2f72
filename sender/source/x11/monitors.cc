#include "sender/source/x11/monitors.h"

#include <strings.h>

#include <span>

#include "common/base/errors.h"
#include "sender/source/screen/screen.h"

#include <X11/extensions/Xrandr.h>

namespace airpane::sender::x11 {
namespace {

constexpr double kLowestRefreshHz = 10;
constexpr double kHighestRefreshHz = 1000;

bool knows_monitors(const Connection& connection) {
  int major = 0, minor = 0;
  return connection.has_extension(RANDR_NAME) && XRRQueryVersion(connection.display(), &major, &minor) != 0 &&
         std::pair(major, minor) >= std::pair(1, 5);
}

Duration period_of(const XRRModeInfo& mode) {
  const double lines = mode.vTotal * ((mode.modeFlags & RR_DoubleScan) != 0 ? 2.0 : 1.0) /
                       ((mode.modeFlags & RR_Interlace) != 0 ? 2.0 : 1.0);
  const double hertz = static_cast<double>(mode.dotClock) / (mode.hTotal * lines);
  return hertz >= kLowestRefreshHz && hertz <= kHighestRefreshHz ? from_seconds(1 / hertz)
                                                                 : kUsualRefreshPeriod;
}

Duration period_of(const Connection& connection, const XRRMonitorInfo& monitor) {
  Display* display = connection.display();
  const Owned<XRRScreenResources, XRRFreeScreenResources> resources(
      XRRGetScreenResourcesCurrent(display, connection.root()));
  if (!resources || monitor.noutput == 0) return kUsualRefreshPeriod;
  const Owned<XRROutputInfo, XRRFreeOutputInfo> output(
      XRRGetOutputInfo(display, resources.get(), monitor.outputs[0]));
  if (!output || output->crtc == None) return kUsualRefreshPeriod;
  const Owned<XRRCrtcInfo, XRRFreeCrtcInfo> crtc(XRRGetCrtcInfo(display, resources.get(), output->crtc));
  for (const XRRModeInfo& mode : std::span(resources->modes, static_cast<size_t>(resources->nmode))) {
    if (crtc && mode.id == crtc->mode) return period_of(mode);
  }
  return kUsualRefreshPeriod;
}

}  // namespace

Size size_of(const Connection& connection, Window window) {
  XWindowAttributes attributes{};
  if (XGetWindowAttributes(connection.display(), window, &attributes) == 0) return {};
  return {attributes.width, attributes.height};
}

std::vector<Monitor> list_monitors(const Connection& connection) {
  const Rect screen = Rect::of(size_of(connection, connection.root()));
  int count = 0;
  const Owned<XRRMonitorInfo, XRRFreeMonitors> found(
      knows_monitors(connection) ? XRRGetMonitors(connection.display(), connection.root(), True, &count)
                                 : nullptr);
  std::vector<Monitor> monitors;
  for (const XRRMonitorInfo& info : std::span(found.get(), found ? static_cast<size_t>(count) : 0)) {
    const Rect area = intersection({info.x, info.y, info.width, info.height}, screen);
    if (area.empty()) continue;
    const Owned<char> name(XGetAtomName(connection.display(), info.name));
    monitors.insert(info.primary != False ? monitors.begin() : monitors.end(),
                    {name ? name.get() : "", area, period_of(connection, info)});
  }
  connection.check_alive();
  if (monitors.empty()) monitors.push_back({"screen", screen, kUsualRefreshPeriod});
  return monitors;
}

const Monitor& find_monitor(const std::vector<Monitor>& monitors, const std::string& wanted) {
  std::string known;
  for (size_t i = 0; i < monitors.size(); ++i) {
    if (strcasecmp(monitors[i].name.c_str(), wanted.c_str()) == 0 || wanted == std::to_string(i + 1)) {
      return monitors[i];
    }
    known += fmt::format("{} ({}), ", monitors[i].name, i + 1);
  }
  throw Failure("there is no monitor \"{}\": choose {}or all", wanted, known);
}

}  // namespace airpane::sender::x11
