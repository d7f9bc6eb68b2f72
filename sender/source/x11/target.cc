#include "sender/source/x11/target.h"

#include "common/base/log.h"
#include "sender/source/screen/damage_list.h"
#include "sender/source/x11/windows.h"

#include <X11/extensions/Xcomposite.h>

#include "common/base/errors.h"

namespace airpane::sender::x11 {
namespace {

PixelLayout layout_of(const XWindowAttributes& window) {
  const Visual& visual = *window.visual;
  if (visual.c_class != TrueColor && visual.c_class != DirectColor) {
    throw Failure("cannot capture a screen that uses a colour palette: run X at depth 16, 24 or 30");
  }
  return {window.depth, visual.red_mask, visual.green_mask, visual.blue_mask};
}

}  // namespace

Target::Target(const Connection& connection, ScreenChoice choice)
    : connection_(connection), choice_(std::move(choice)), window_(connection.root()) {
  if (choice_.window) {
    if (!connection.has_extension(COMPOSITE_NAME)) {
      throw Failure("X display {} lacks the Composite extension that --window needs: use --region",
                    connection.name());
    }
    window_ = find_window(connection, *choice_.window);
    // In a pixmap of its own the window is whole, whatever covers it.
    XCompositeRedirectWindow(connection.display(), window_, CompositeRedirectAutomatic);
  } else if (choice_.monitor == "all") {
    choice_.monitor.reset();
    if (!choice_.region) choice_.region = Rect{0, 0, INT16_MAX, INT16_MAX};
  } else if (choice_.monitor) {
    // Numbers shift as monitors come and go; names do not.
    choice_.monitor = find_monitor(list_monitors(connection), *choice_.monitor).name;
  }
  if (!locate())
    throw Failure("what was chosen is not on the screen: check --region against --list-monitors");
}

std::optional<View> Target::locate() {
  XWindowAttributes attributes{};
  if (XGetWindowAttributes(connection_.display(), window_, &attributes) == 0 ||
      attributes.map_state != IsViewable) {
    connection_.check_alive();
    return std::nullopt;
  }
  const std::vector<Monitor> monitors = list_monitors(connection_);
  View view{.drawable = window_,
            .area = {0, 0, attributes.width, attributes.height},
            .layout = layout_of(attributes),
            .period = monitors.front().period};
  if (choice_.window) {
    name_pixmap();
    view.drawable = pixmap_;
    view.border = attributes.border_width;
  } else if (choice_.monitor || !choice_.region) {
    const Monitor* monitor = current_monitor(monitors);
    if (monitor == nullptr) return std::nullopt;
    view.area = monitor->area;
    view.period = monitor->period;
  }
  if (choice_.region) view.area = intersection(view.area, shifted(*choice_.region, view.area.x, view.area.y));
  return view.area.empty() ? std::nullopt : std::optional(view);
}

// Another monitor never stands in for a chosen one, as it may show what the user meant to keep private.
const Monitor* Target::current_monitor(const std::vector<Monitor>& monitors) {
  if (!choice_.monitor) return &monitors.front();
  const auto found = std::ranges::find(monitors, *choice_.monitor, &Monitor::name);
  const bool was_missing = std::exchange(monitor_missing_, found == monitors.end());
  if (!monitor_missing_) return &*found;
  if (!was_missing)
    logging::warn("monitor {} is gone; its last picture stays until it returns", *choice_.monitor);
  return nullptr;
}

// The server gives the window a new pixmap each time that it is resized or mapped.
void Target::name_pixmap() {
  if (pixmap_ != None) XFreePixmap(connection_.display(), pixmap_);
  pixmap_ = XCompositeNameWindowPixmap(connection_.display(), window_);
  XSync(connection_.display(), False);  // another connection reads it
}

}  // namespace airpane::sender::x11
