#include "sender/source/x11/windows.h"

#include <charconv>
#include <cstring>
#include <optional>
#include <span>

#include "common/base/errors.h"
#include "common/base/log.h"
#include "sender/source/screen/screen.h"
#include "sender/source/x11/monitors.h"

#include <X11/cursorfont.h>

namespace airpane::sender::x11 {
namespace {

constexpr long kLongestTitleWords = 256;
constexpr Duration kPickLimit = 60s;

std::optional<std::string> read_property(const Connection& connection, Window window, const char* name) {
  Atom type = None;
  int format = 0;
  unsigned long count = 0, remaining = 0;
  unsigned char* bytes = nullptr;
  XGetWindowProperty(connection.display(), window, connection.atom(name), 0, kLongestTitleWords, False,
                     AnyPropertyType, &type, &format, &count, &remaining, &bytes);
  const Owned<unsigned char> owned(bytes);
  if (!owned) return std::nullopt;
  return format == 8 ? std::string(bytes, bytes + count) : "";
}

std::vector<Window> children_of(const Connection& connection, Window window) {
  Window root = None, parent = None;
  Window* children = nullptr;
  unsigned count = 0;
  if (XQueryTree(connection.display(), window, &root, &parent, &children, &count) == 0) return {};
  const Owned<Window> owned(children);
  return {children, children + count};
}

bool is_viewable(const Connection& connection, Window window) {
  XWindowAttributes attributes{};
  return XGetWindowAttributes(connection.display(), window, &attributes) != 0 &&
         attributes.map_state == IsViewable && attributes.c_class == InputOutput;
}

// A window manager puts a frame around a program's window, and marks the latter with WM_STATE.
std::optional<Window> find_client(const Connection& connection, Window frame) {
  if (read_property(connection, frame, "WM_STATE")) return frame;
  for (const Window child : children_of(connection, frame)) {
    if (const std::optional<Window> client = find_client(connection, child)) return client;
  }
  return std::nullopt;
}

std::optional<Window> parse_window_id(std::string_view text) {
  const bool is_hex = text.starts_with("0x");
  Window id = 0;
  const char* end = text.data() + text.size();
  const auto result = std::from_chars(text.data() + (is_hex ? 2 : 0), end, id, is_hex ? 16 : 10);
  return result.ec == std::errc() && result.ptr == end ? std::optional(id) : std::nullopt;
}

Window pick_window(const Connection& connection) {
  Display* display = connection.display();
  if (XGrabPointer(display, connection.root(), False, ButtonPressMask | ButtonReleaseMask, GrabModeAsync,
                   GrabModeAsync, None, XCreateFontCursor(display, XC_crosshair),
                   CurrentTime) != GrabSuccess) {
    throw Failure("cannot pick a window while another program holds the pointer: give its title instead");
  }
  logging::info("click the window to show");
  const Instant deadline = Clock::now() + kPickLimit;
  XEvent click{};
  while (XCheckTypedEvent(display, ButtonRelease, &click) == False && Clock::now() < deadline) {
    connection.check_alive();
    if (!wait_for_input({ConnectionNumber(display)}, deadline)) break;
  }
  XUngrabPointer(display, CurrentTime);
  const Window frame = click.xbutton.subwindow;
  if (frame == None) throw Failure("no window was clicked: try again, or give its title");
  return find_client(connection, frame).value_or(frame);
}

}  // namespace

std::vector<TitledWindow> list_windows(const Connection& connection) {
  std::vector<TitledWindow> windows;
  for (const Window frame : children_of(connection, connection.root())) {
    if (!is_viewable(connection, frame)) continue;
    const Window client = find_client(connection, frame).value_or(frame);
    std::optional<std::string> title = read_property(connection, client, "_NET_WM_NAME");
    if (!title) title = read_property(connection, client, "WM_NAME");
    // Toolkits and window managers keep windows of one pixel for their own use.
    if (title && size_of(connection, client).area() > 1) windows.push_back({client, *title});
  }
  connection.check_alive();
  return windows;
}

Window find_window(const Connection& connection, const std::string& wanted) {
  if (wanted == "pick") return pick_window(connection);
  const std::optional<Window> id = parse_window_id(wanted);
  if (id && *id != connection.root() && is_viewable(connection, *id)) return *id;
  std::vector<TitledWindow> matches = list_windows(connection);
  const auto is_exact = [&](const TitledWindow& window) { return window.title == wanted; };
  const bool has_exact = std::ranges::any_of(matches, is_exact);
  std::erase_if(matches, [&](const TitledWindow& window) {
    return has_exact ? !is_exact(window) : strcasestr(window.title.c_str(), wanted.c_str()) == nullptr;
  });
  if (matches.size() == 1) return matches[0].id;
  if (matches.empty()) throw Failure("no window on the screen matches \"{}\": see --list-windows", wanted);
  std::string choices;
  for (const TitledWindow& window : matches) choices += fmt::format(" {:#x} \"{}\"", window.id, window.title);
  throw Failure("{} windows match \"{}\", so give one's id:{}", matches.size(), wanted, choices);
}

}  // namespace airpane::sender::x11
