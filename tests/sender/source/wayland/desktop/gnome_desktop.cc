#include "tests/sender/source/wayland/desktop/gnome_desktop.h"

#include <linux/input-event-codes.h>
#include <systemd/sd-bus.h>

#include "common/base/errors.h"
#include "tests/support/eventually.h"

namespace airpane::test {
namespace {

constexpr const char* kGnomePortal = "/usr/libexec/xdg-desktop-portal-gnome";
constexpr const char* kRemoteDesktop = "org.gnome.Mutter.RemoteDesktop";
constexpr const char* kDisplayConfig = "org.gnome.Mutter.DisplayConfig";

// Nothing may move or pop up by itself.
constexpr std::string_view kCalmSettings = R"([org/gnome/desktop/interface]
enable-animations=false
enable-hot-corners=false
[org/gnome/desktop/background]
picture-options='none'
[org/gnome/desktop/session]
idle-delay=uint32 0
[org/gnome/desktop/notifications]
show-banners=false
[org/gnome/mutter]
center-new-windows=true
check-alive-timeout=uint32 0
[org/gnome/shell]
welcome-dialog-last-shown-version='999'
)";

using Reply = std::unique_ptr<sd_bus_message, decltype(&sd_bus_message_unref)>;

template <typename... Arguments>
Reply call(sd_bus* bus, const char* service, const std::string& path, const std::string& interface,
           const char* method, const char* types = "", Arguments... arguments) {
  sd_bus_message* reply = nullptr;
  const int result = sd_bus_call_method(bus, service, path.c_str(), interface.c_str(), method, nullptr,
                                        &reply, types, arguments...);
  if (result < 0) throw Failure("GNOME refused {}: {}", method, errno_text(-result));
  return {reply, sd_bus_message_unref};
}

}  // namespace

std::optional<std::string> GnomeDesktop::obstacle() {
  if (!find_program("gnome-shell") || !find_program(kGnomePortal)) {
    return "GNOME is not installed: see tools/packages/gnome.txt";
  }
  const ScratchFolder folder;
  Process({"gnome-shell", "--version"}, {.output = folder.path("version")}).wait(60s);
  if (!read_file(folder.path("version")).starts_with("GNOME Shell 43.")) {
    return "these tests know where only GNOME 43 has its buttons";
  }
  return PortalSession::obstacle();
}

GnomeDesktop::GnomeDesktop() {
  const ScratchFolder& folder = session_.folder();
  std::filesystem::create_directories(folder.path(".config/glib-2.0/settings"));
  folder.write(".config/glib-2.0/settings/keyfile", kCalmSettings);
  // The shell needs a system bus, though none of its services: the private one does for both.
  std::vector<std::string> environment = {"DBUS_SYSTEM_BUS_ADDRESS=unix:path=" + folder.path("bus"),
                                          "XDG_CURRENT_DESKTOP=GNOME",
                                          "XDG_SESSION_TYPE=wayland",
                                          "LC_ALL=C.UTF-8",
                                          "GSETTINGS_BACKEND=keyfile",
                                          "GSK_RENDERER=cairo",
                                          "GTK_A11Y=none",
                                          "NO_AT_BRIDGE=1"};
  session_.start_session_manager();
  session_.start({"gnome-shell", "--wayland", "--no-x11", "--headless", "--wayland-display", "wayland-0",
                  "--virtual-monitor", fmt::format("{}x{}", kMonitor.width, kMonitor.height)},
                 environment);
  wait_for_log("GNOME Shell started");
  environment.emplace_back("WAYLAND_DISPLAY=wayland-0");
  session_.start({kGnomePortal}, environment);
  session_.start_portal("org.freedesktop.impl.portal.desktop.gnome");

  sd_bus_open_user(&bus_);
  // The shell starts in its overview, where windows are shrunk and take no input.
  call(bus_, "org.gnome.Shell", "/org/gnome/Shell", "org.freedesktop.DBus.Properties", "Set", "ssv",
       "org.gnome.Shell", "OverviewActive", "b", 0);
  const Reply made =
      call(bus_, kRemoteDesktop, "/org/gnome/Mutter/RemoteDesktop", kRemoteDesktop, "CreateSession");
  const char* path = "";
  sd_bus_message_read(made.get(), "o", &path);
  input_path_ = path;
  send_input("Start", "");
  // Each device appears at its first use, and without a keyboard no window has the focus.
  press({KEY_LEFTSHIFT});
  move_pointer(1, 1);
}

GnomeDesktop::~GnomeDesktop() { sd_bus_close_unref(bus_); }

void GnomeDesktop::wait_for_log(std::string_view text) const {
  if (!eventually([&] { return session_.logs().find(text) != std::string::npos; }, 120s)) {
    throw Failure("GNOME did not start: {}", session_.logs());
  }
}

template <typename... Arguments>
void GnomeDesktop::send_input(const char* method, const char* types, Arguments... arguments) {
  call(bus_, kRemoteDesktop, input_path_, std::string(kRemoteDesktop) + ".Session", method, types,
       arguments...);
}

void GnomeDesktop::move_pointer(int right, int down) {
  send_input("NotifyPointerMotionRelative", "dd", static_cast<double>(right), static_cast<double>(down));
}

void GnomeDesktop::point_at(int x, int y) {
  move_pointer(-9999, -9999);  // to the corner, as only relative motion is offered
  move_pointer(x, y);
}

// It moves within the centre, as a trip to the corner would leave any window.
bool GnomeDesktop::pointer_finds(const PaintedWindow& window, bool wanted) {
  int step = 1;
  return eventually(
      [&] {
        move_pointer(step = -step, 0);
        return window.is_under_pointer() == wanted && window.has_focus() == wanted;
      },
      120s);
}

bool GnomeDesktop::shows_on_top(const PaintedWindow& window) {
  point_at(kMonitor.width / 2, kMonitor.height / 2);
  return pointer_finds(window, true);
}

bool GnomeDesktop::shows_dialog_over(const PaintedWindow& window) { return pointer_finds(window, false); }

void GnomeDesktop::stop_sharing() {
  point_at(1190, 16);
  send_input("NotifyPointerButton", "ib", BTN_LEFT, 1);
}

void GnomeDesktop::click(int x, int y) {
  point_at(x, y);
  for (const int down : {1, 0}) send_input("NotifyPointerButton", "ib", BTN_LEFT, down);
}

void GnomeDesktop::press(const std::vector<uint32_t>& keys) {
  for (const uint32_t key : keys) send_input("NotifyKeyboardKeycode", "ub", key, 1);
  for (auto key = keys.rbegin(); key != keys.rend(); ++key)
    send_input("NotifyKeyboardKeycode", "ub", *key, 0);
}

std::vector<std::string> GnomeDesktop::environment() const {
  const ScratchFolder& folder = session_.folder();
  return {"WAYLAND_DISPLAY=wayland-0", "XDG_RUNTIME_DIR=" + folder.path(),
          "DBUS_SESSION_BUS_ADDRESS=unix:path=" + folder.path("bus")};
}

int GnomeDesktop::count_monitors() const {
  const Reply state =
      call(bus_, kDisplayConfig, "/org/gnome/Mutter/DisplayConfig", kDisplayConfig, "GetCurrentState");
  constexpr const char* kMonitorType = "((ssss)a(siiddada{sv})a{sv})";
  sd_bus_message_skip(state.get(), "u");
  sd_bus_message_enter_container(state.get(), 'a', kMonitorType);
  int count = 0;
  while (sd_bus_message_skip(state.get(), kMonitorType) > 0) ++count;
  return count;
}

void GnomeDesktop::rotate(uint32_t turns) {
  const std::string path = "/org/gnome/Mutter/DisplayConfig";
  const Reply state = call(bus_, kDisplayConfig, path, kDisplayConfig, "GetCurrentState");
  uint32_t serial = 0;
  sd_bus_message_read(state.get(), "u", &serial);
  const std::string mode = fmt::format("{}x{}@60.000", kMonitor.width, kMonitor.height);
  constexpr uint32_t kTemporarily = 1;  // so that the shell does not ask whether to keep it
  call(bus_, kDisplayConfig, path, kDisplayConfig, "ApplyMonitorsConfig", "uua(iiduba(ssa{sv}))a{sv}", serial,
       kTemporarily, 1, 0, 0, 1.0, turns, 1, 1, "Meta-0", mode.c_str(), 0, 0);
}

}  // namespace airpane::test
