#include "sender/source/x11/xtest_device.h"

#include "common/base/errors.h"

#include <X11/extensions/XTest.h>

namespace airpane::sender::x11 {

XtestDevice::XtestDevice(const Connection& connection, Window window, const std::optional<View>& view)
    : connection_(connection),
      display_(connection.display()),
      root_(connection.root()),
      window_(window),
      view_(view),
      keyboard_(connection) {
  if (!connection.has_extension(XTestExtensionName)) {
    throw Failure("X display {} lacks the XTEST extension that --allow-input needs", connection.name());
  }
}

bool XtestDevice::point(input::Position position) {
  if (!view_) return false;
  int x = position.x_in(view_->area);
  int y = position.y_in(view_->area);
  if (window_ != root_) {
    Window child = None;
    if (XTranslateCoordinates(display_, window_, root_, x, y, &x, &y, &child) == False) return false;
    // The picture shows the whole window, even where it is covered or off every monitor.
    const auto holds_it = [&](Rect area) { return !intersection(area, {x, y, 1, 1}).empty(); };
    if (!is_on_top_at(x, y) || std::ranges::none_of(list_monitors(connection_), holds_it, &Monitor::area)) {
      return false;
    }
  }
  XTestFakeMotionEvent(display_, DefaultScreen(display_), x, y, CurrentTime);
  return true;
}

bool XtestDevice::is_on_top_at(int x, int y) const {
  Window under = root_;
  while (under != None && under != window_) {
    int inner_x = 0, inner_y = 0;
    if (XTranslateCoordinates(display_, root_, under, x, y, &inner_x, &inner_y, &under) == False)
      return false;
  }
  return under == window_;
}

void XtestDevice::set_button(input::Button button, bool pressed) {
  constexpr std::array<unsigned, 5> kNumbers = {1, 2, 3, 8, 9};
  XTestFakeButtonEvent(display_, kNumbers[static_cast<size_t>(button)], pressed ? True : False, CurrentTime);
}

// To X a notch is a click of button 4 (up), 5 (down), 6 (left) or 7 (right).
void XtestDevice::scroll(int notches_right, int notches_down) {
  for (const auto& [notches, backwards] : {std::pair(notches_down, 4U), {notches_right, 6U}}) {
    for (int i = 0; i < std::abs(notches); ++i) {
      for (const int pressed : {True, False}) {
        XTestFakeButtonEvent(display_, notches < 0 ? backwards : backwards + 1, pressed, CurrentTime);
      }
    }
  }
}

bool XtestDevice::takes_keys() {
  if (!view_ || window_ == root_) return view_.has_value();
  Window focus = None;
  int revert = 0;
  XGetInputFocus(display_, &focus, &revert);
  if (focus != PointerRoot && focus != root_) return contains(focus);
  // Keys then go to whatever is under the pointer.
  Window root = None, child = None;
  int x = 0, y = 0, inner_x = 0, inner_y = 0;
  unsigned buttons = 0;
  return XQueryPointer(display_, root_, &root, &child, &x, &y, &inner_x, &inner_y, &buttons) != False &&
         is_on_top_at(x, y);
}

bool XtestDevice::contains(Window other) const {
  while (other != None && other != window_) {
    Window root = None;
    Window* children = nullptr;
    unsigned count = 0;
    if (XQueryTree(display_, other, &root, &other, &children, &count) == 0) return false;
    const Owned<Window> owned(children);
  }
  return other == window_;
}

}  // namespace airpane::sender::x11
