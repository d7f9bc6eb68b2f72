#include "tests/e2e/programs/programs.h"

#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>

#include "common/base/errors.h"
#include "tests/support/eventually.h"

namespace airpane::test {
namespace {

Words joined(Words first, const Words& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

std::streamsize bytes_of(Size size) { return static_cast<std::streamsize>(size.area() * sizeof(Pixel)); }

}  // namespace

Program::Program(const std::string& name, const Words& arguments, ProcessOptions options) {
  options.environment =
      joined({std::string("AIRPANE_CODE=") + kTestCode, "XDG_STATE_HOME=" + folder_.path("state"), "DISPLAY",
              "WAYLAND_DISPLAY", "XDG_SESSION_TYPE", "XDG_RUNTIME_DIR=" + folder_.path(),
              "DBUS_SESSION_BUS_ADDRESS=disabled:", "DBUS_SYSTEM_BUS_ADDRESS=disabled:",
              "ALSA_CONFIG_PATH=/dev/null"},
             options.environment);
  if (options.errors.empty()) options.errors = folder_.path("log");
  process_ = std::make_unique<Process>(joined({AIRPANE_BIN "/" + name}, arguments), options);
}

std::string Program::log() const { return read_file(folder_.path("log")); }

bool Program::eventually_logs(const std::string& text) const {
  return eventually([&] { return log().find(text) != std::string::npos; });
}

std::string Program::address() const {
  const std::string lead = "listening on ";
  if (!eventually_logs(lead)) throw Failure("it does not listen: {}", log());
  const std::string text = log();
  const size_t begin = text.find(lead) + lead.size();
  return text.substr(begin, text.find_first_of(", \n", begin) - begin);
}

std::unique_ptr<Program> start_receiver(const Words& flags, const ProcessOptions& options) {
  return std::make_unique<Program>("airpane-recv", joined({"--listen", "127.0.0.1:0"}, flags), options);
}

std::unique_ptr<Program> start_link(const std::string& to, const Words& flags) {
  return std::make_unique<Program>(
      "airpane-lab", joined({"link", "--listen", "127.0.0.1:0", "--to", to, "--duration", "300"}, flags));
}

std::vector<StatsLine> read_stats(const std::string& path) {
  std::vector<StatsLine> lines;
  std::ifstream file(path);
  for (std::string text; std::getline(file, text) && !file.eof();) {
    const nlohmann::json object = nlohmann::json::parse(text);
    StatsLine& line = lines.emplace_back();
    for (const auto& item : object.items()) {
      if (item.value().is_number()) line[item.key()] = item.value().get<double>();
      if (item.value().is_boolean()) line[item.key()] = item.value().get<bool>() ? 1 : 0;
    }
  }
  return lines;
}

std::vector<Image> read_raw_frames(const std::string& path, Size size) {
  std::vector<Image> frames;
  std::ifstream file(path, std::ios::binary);
  for (Image frame(size); file.read(reinterpret_cast<char*>(frame.mutable_view().pixels), bytes_of(size));) {
    frames.push_back(frame);
  }
  return frames;
}

void write_raw_frames(const std::string& path, const std::vector<Image>& frames) {
  std::ofstream file(path, std::ios::binary);
  for (const Image& frame : frames)
    file.write(reinterpret_cast<const char*>(frame.view().pixels), bytes_of(frame.size()));
  if (!file.flush()) throw Failure("cannot write {}", path);
}

std::string sample_media(const std::string& name) {
  const std::string path = "/usr/share/forensics-samples/original-files/" + name;
  return std::filesystem::exists(path) ? path : "";
}

}  // namespace airpane::test
