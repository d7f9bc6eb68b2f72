#include "tests/receiver/output/x11_probe.h"

#include <algorithm>
#include <memory>

#include "common/base/errors.h"

// Last, as Xlib defines macros such as None.
#include <X11/Xlib.h>
#include <X11/extensions/Xfixes.h>
#include <X11/extensions/scrnsaver.h>

namespace airpane::receiver {
namespace {

auto connect() {
  Display* display = XOpenDisplay(nullptr);
  if (display == nullptr) throw Failure("the test's X server does not answer");
  return std::unique_ptr<Display, int (*)(Display*)>(display, XCloseDisplay);
}

}  // namespace

bool pointer_is_visible() {
  XFixesCursorImage* cursor = XFixesGetCursorImage(connect().get());
  if (cursor == nullptr) return false;
  const bool visible = std::any_of(cursor->pixels, cursor->pixels + cursor->width * cursor->height,
                                   [](unsigned long argb) { return argb != 0; });
  XFree(cursor);
  return visible;
}

void start_screensaver_after_one_idle_second() {
  XSetScreenSaver(connect().get(), 1, 0, DefaultBlanking, DefaultExposures);
}

bool screensaver_is_on() {
  const auto display = connect();
  XScreenSaverInfo info{};
  XScreenSaverQueryInfo(display.get(), DefaultRootWindow(display.get()), &info);
  return info.state == ScreenSaverOn;
}

}  // namespace airpane::receiver
