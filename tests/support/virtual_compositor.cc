#include "tests/support/virtual_compositor.h"

#include <unistd.h>

#include <span>

#include "common/base/errors.h"
#include "tests/support/eventually.h"

namespace airpane::test {
namespace {

constexpr uid_t kNobody = 65534;

}  // namespace

std::optional<std::string> VirtualCompositor::obstacle() {
  for (const std::string program : {"sway", "grim", "setpriv"}) {
    if (!find_program(program)) return program + " is not installed";
  }
  return std::nullopt;
}

VirtualCompositor::VirtualCompositor(Size size, int scale) : size_(size), socket_(folder_.path("wayland-1")) {
  const std::string settings = fmt::format(
      "xwayland disable\nswaybg_command -\ndefault_border none\noutput * resolution {}x{} scale {}\nexec "
      "touch '{}'\n",
      size.width, size.height, scale, folder_.path("ready"));
  std::vector<std::string> command{"sway", "--config", folder_.write("config", settings)};
  if (geteuid() == 0) {  // sway refuses to run as root
    for (const std::string& path : {folder_.path(), folder_.path("config")}) {
      if (chown(path.c_str(), kNobody, kNobody) != 0)
        throw Failure("cannot give away {}: {}", path, errno_text());
    }
    const std::string id = std::to_string(kNobody);
    command.insert(command.begin(),
                   {"setpriv", "--reuid", id, "--regid", id, "--clear-groups", "--pdeathsig", "keep"});
  }
  const ProcessOptions options{
      .environment = {"XDG_RUNTIME_DIR=" + folder_.path(), "HOME=" + folder_.path(), "WLR_BACKENDS=headless",
                      "WLR_RENDERER=pixman", "DBUS_SESSION_BUS_ADDRESS=disabled:", "DISPLAY",
                      "WAYLAND_DISPLAY", "SWAYSOCK"},
      .errors = folder_.path("log")};
  server_ = std::make_unique<Process>(command, options);
  const auto ready = [&] { return std::filesystem::exists(folder_.path("ready")); };
  eventually([&] { return ready() || server_->wait(0s); });
  if (!ready()) throw Failure("sway did not start: {}", read_file(options.errors));
}

std::vector<std::string> VirtualCompositor::environment() const {
  return {"WAYLAND_DISPLAY=" + socket_, "XDG_RUNTIME_DIR=" + folder_.path(), "SWAYSOCK=" + control_socket(),
          "DISPLAY"};
}

std::string VirtualCompositor::control_socket() const {
  for (const auto& file : std::filesystem::directory_iterator(folder_.path())) {
    if (file.path().extension() == ".sock") return file.path();
  }
  return "";
}

void VirtualCompositor::run(const std::string& command) const {
  if (Process({"swaymsg", "--quiet", "--socket", control_socket(), command}).wait(30s) != 0) {
    throw Failure("sway refused '{}'", command);
  }
}

Image VirtualCompositor::screenshot(const std::string& output) const {
  const ProcessOptions options{.environment = environment(), .output = folder_.path("shot.ppm")};
  const bool taken = Process({"grim", "-o", output, "-t", "ppm", "-"}, options).wait(30s) == 0;
  const std::string ppm = read_file(options.output);
  const std::string header = fmt::format("P6\n{} {}\n255\n", size_.width, size_.height);
  if (!taken || !ppm.starts_with(header) || ppm.size() != header.size() + 3 * size_.area()) {
    throw Failure("grim took no screenshot of {}x{}", size_.width, size_.height);
  }
  Image image(size_);
  const auto* rgb = reinterpret_cast<const uint8_t*>(ppm.data() + header.size());
  for (Pixel& pixel : std::span(image.mutable_view().pixels, size_.area())) {
    pixel = Pixel{rgb[0]} << 16 | Pixel{rgb[1]} << 8 | rgb[2];
    rgb += 3;
  }
  return image;
}

}  // namespace airpane::test
