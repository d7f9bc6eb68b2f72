#include "common/base/errors.h"
#include "tests/sender/source/desk.h"

#include <X11/Xlib.h>
#include <X11/extensions/Xrandr.h>
#include <X11/extensions/scrnsaver.h>

namespace airpane::test {
namespace {

constexpr unsigned kBorderWidth = 3;

unsigned length(int pixels) { return static_cast<unsigned>(pixels); }

XColor x_colour(Pixel colour) {
  const auto level = [colour](int shift) {
    return static_cast<unsigned short>((colour >> shift & 255) * 257);
  };
  return {.red = level(16), .green = level(8), .blue = level(0)};
}

}  // namespace

struct Desk::Link {
  Link() : display(XOpenDisplay(nullptr)) {
    if (display == nullptr) throw Failure("cannot open the test's display");
    root = DefaultRootWindow(display);
  }
  ~Link() { XCloseDisplay(display); }
  void sync() const { XSync(display, False); }

  Display* display;
  Window root;
};

Desk::Desk() : link_(std::make_unique<Link>()) { set_pointer(0, 0); }
Desk::~Desk() = default;
void Desk::leave() { link_.reset(); }

void Desk::set_pointer(int side, Pixel colour) {
  const unsigned extent = length(std::max(side, 2));
  const std::string bits(extent * extent, side > 0 ? '\xff' : '\0');
  const Pixmap mask = XCreateBitmapFromData(link_->display, link_->root, bits.data(), extent, extent);
  XColor ink = x_colour(colour);
  XDefineCursor(link_->display, link_->root,
                XCreatePixmapCursor(link_->display, mask, mask, &ink, &ink, 1, 1));
  link_->sync();
}

void Desk::start_screensaver_after(std::chrono::seconds idle) {
  XSetScreenSaver(link_->display, static_cast<int>(idle.count()), 0, DefaultBlanking, DefaultExposures);
  link_->sync();
}

bool Desk::screensaver_is_on() {
  XScreenSaverInfo info{};
  XScreenSaverQueryInfo(link_->display, link_->root, &info);
  return info.state == ScreenSaverOn;
}

void Desk::warp_pointer(int x, int y) {
  XWarpPointer(link_->display, None, link_->root, 0, 0, 0, 0, x, y);
  link_->sync();
}

void Desk::resize_screen(Size size) {
  // The screen cannot shrink below a monitor that is on.
  XRRScreenResources* resources = XRRGetScreenResources(link_->display, link_->root);
  XRRSetCrtcConfig(link_->display, resources, resources->crtcs[0], CurrentTime, 0, 0, None, RR_Rotate_0,
                   nullptr, 0);
  XRRFreeScreenResources(resources);
  XRRSetScreenSize(link_->display, link_->root, size.width, size.height, size.width, size.height);
  link_->sync();
}

void Desk::set_monitor(const std::string& name, Rect area, bool primary) {
  XRRMonitorInfo monitor{.name = XInternAtom(link_->display, name.c_str(), False),
                         .primary = primary ? True : False,
                         .x = area.x,
                         .y = area.y,
                         .width = area.width,
                         .height = area.height};
  XRRSetMonitor(link_->display, link_->root, &monitor);
  link_->sync();
}

void Desk::remove_monitor(const std::string& name) {
  XRRDeleteMonitor(link_->display, link_->root, XInternAtom(link_->display, name.c_str(), False));
  link_->sync();
}

Desk::WindowId Desk::open_window(const std::string& title, Rect area, Pixel colour) {
  const Window window = XCreateSimpleWindow(link_->display, link_->root, area.x, area.y, length(area.width),
                                            length(area.height), kBorderWidth, kColourBits, colour);
  XStoreName(link_->display, window, title.c_str());
  show_window(window, true);
  return window;
}

void Desk::paint_window(WindowId window, Pixel colour) {
  XSetWindowBackground(link_->display, window, colour);
  XClearWindow(link_->display, window);
  link_->sync();
}

void Desk::place_window(WindowId window, Rect area) {
  XMoveResizeWindow(link_->display, window, area.x, area.y, length(area.width), length(area.height));
  link_->sync();
}

void Desk::show_window(WindowId window, bool shown) {
  (shown ? XMapWindow : XUnmapWindow)(link_->display, window);
  link_->sync();
}

void Desk::close_window(WindowId window) {
  XDestroyWindow(link_->display, window);
  link_->sync();
}

}  // namespace airpane::test
