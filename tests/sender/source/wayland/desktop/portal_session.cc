#include "tests/sender/source/wayland/desktop/portal_session.h"

#include <sys/socket.h>
#include <sys/un.h>
#include <systemd/sd-bus.h>

#include "common/base/errors.h"
#include "tests/support/eventually.h"

namespace airpane::test {
namespace {

constexpr const char* kPortal = "/usr/libexec/xdg-desktop-portal";
constexpr const char* kWlrPortal = "/usr/libexec/xdg-desktop-portal-wlr";
constexpr const char* kPermissionStore = "/usr/libexec/xdg-permission-store";

}  // namespace

std::optional<std::string> PortalSession::obstacle() {
  for (const std::string program :
       {"dbus-daemon", "pipewire", "wireplumber", "swaybg", kPortal, kWlrPortal, kPermissionStore}) {
    if (!find_program(program)) return program + " is not installed";
  }
  return std::nullopt;
}

PortalSession::PortalSession() {
  // With no service folders, the bus starts none of the machine's own programs.
  const std::string settings = fmt::format(
      "<busconfig><type>session</type><listen>unix:path={}</listen><policy context='default'>"
      "<allow send_destination='*'/><allow receive_sender='*'/><allow own='*'/></policy></busconfig>",
      folder_.path("bus"));
  start({"dbus-daemon", "--nofork", "--config-file", folder_.write("bus.conf", settings)});
  if (!eventually([this] { return sd_bus_open_user(&bus_) >= 0; })) throw Failure("no bus: {}", logs());
  // This finishes the greeting. The bus drops a client that has not done so in 30 s.
  const char* own_name = nullptr;
  sd_bus_get_unique_name(bus_, &own_name);
  start({"pipewire"});
  wait_for_file("pipewire-0");
}

PortalSession::~PortalSession() {
  sd_bus_close_unref(bus_);
  if (::testing::Test::HasFailure()) fmt::print(stderr, "{}", logs());
}

void PortalSession::start_session_manager() {
  // Only its linking policy, which leaves the machine's sound cards and cameras alone.
  const bool has_profiles = !std::filesystem::exists("/usr/share/wireplumber/policy.conf");
  start({"wireplumber", has_profiles ? "--profile=policy" : "--config-file=policy.conf"});
}

void PortalSession::start_wlr_back_end(const std::string& compositor_socket) {
  start_session_manager();
  start({kWlrPortal, "--config", folder_.write("wlr.conf", "[screencast]\nchooser_type=none\n")},
        {"WAYLAND_DISPLAY=" + compositor_socket, "LD_PRELOAD=" NO_GPU_SHIM});
}

void PortalSession::start_portal(const char* back_end) {
  start({kPermissionStore});
  wait_for_name("org.freedesktop.impl.portal.PermissionStore");
  wait_for_name(back_end);
  folder_.write(
      "test.portal",
      fmt::format(
          "[portal]\nDBusName={}\nInterfaces=org.freedesktop.impl.portal.ScreenCast;{}\nUseIn=test\n",
          back_end,
          back_end != std::string_view(kBackEnd) ? "org.freedesktop.impl.portal.RemoteDesktop;" : ""));
  start({kPortal}, {"XDG_DESKTOP_PORTAL_DIR=" + folder_.path(), "XDG_CURRENT_DESKTOP=test"});
  wait_for_name("org.freedesktop.portal.Desktop");
}

FileDescriptor PortalSession::connect_to_pipewire() const {
  FileDescriptor client(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
  sockaddr_un address{.sun_family = AF_UNIX};
  folder_.path("pipewire-0").copy(address.sun_path, sizeof(address.sun_path) - 1);
  const auto* any = reinterpret_cast<const sockaddr*>(&address);
  if (!eventually([&] { return connect(client.get(), any, sizeof(address)) == 0; })) {
    throw Failure("PipeWire does not answer: {}", logs());
  }
  return client;
}

std::string PortalSession::logs() const {
  std::string all;
  for (size_t i = 0; i < processes_.size(); ++i) all += read_file(folder_.path(fmt::format("{}.log", i)));
  return all;
}

void PortalSession::start(const std::vector<std::string>& command,
                          const std::vector<std::string>& environment) {
  ProcessOptions options{
      .environment = {"HOME=" + folder_.path(), "XDG_RUNTIME_DIR=" + folder_.path(), "XDG_CONFIG_HOME",
                      "XDG_DATA_HOME", "XDG_CACHE_HOME", "PIPEWIRE_RUNTIME_DIR", "PIPEWIRE_REMOTE", "DISPLAY",
                      "WAYLAND_DISPLAY", "DBUS_SYSTEM_BUS_ADDRESS=disabled:"},
      .output = "/dev/null",
      .errors = folder_.path(fmt::format("{}.log", processes_.size()))};
  options.environment.insert(options.environment.end(), environment.begin(), environment.end());
  processes_.emplace_front(command, options);
}

void PortalSession::wait_for_name(const char* name) const {
  if (!eventually([&] { return sd_bus_get_name_creds(bus_, name, 0, nullptr) >= 0; })) {
    throw Failure("{} did not start: {}", name, logs());
  }
}

void PortalSession::wait_for_file(const char* name) const {
  if (!eventually([&] { return std::filesystem::exists(folder_.path(name)); }))
    throw Failure("no {}: {}", name, logs());
}

}  // namespace airpane::test
