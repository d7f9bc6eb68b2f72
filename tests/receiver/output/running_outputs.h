#pragma once

#include <cstdlib>
#include <future>
#include <nlohmann/json.hpp>
#include <sstream>

#include "receiver/output/outputs.h"
#include "tests/support/scratch_folder.h"

namespace airpane::receiver {

// Outputs, with a thread that stands for the program's main one.
class RunningOutputs {
 public:
  explicit RunningOutputs(const OutputOptions& options) {
    thread_ = std::jthread([this, options] { serve(options); });
    outputs_ = made_.get_future().get();
  }
  ~RunningOutputs() {
    outputs_->interrupt();
    released_.set_value();
  }

  Outputs* operator->() const { return outputs_; }
  // Waits for run() to end, and throws what it threw.
  void join() { ended_.get_future().get(); }
  void finish() {
    outputs_->stop();
    join();
  }

 private:
  void serve(const OutputOptions& options) {
    std::optional<Outputs> outputs;
    try {
      made_.set_value(&outputs.emplace(options));
    } catch (const std::exception&) {
      made_.set_exception(std::current_exception());
      return;
    }
    try {
      outputs->run();
      ended_.set_value();
    } catch (const std::exception&) {
      ended_.set_exception(std::current_exception());
    }
    released_.get_future().wait();
  }

  std::promise<Outputs*> made_;
  std::promise<void> ended_;
  std::promise<void> released_;
  Outputs* outputs_ = nullptr;
  std::jthread thread_;
};

// Windows opened from now on go to these displays (none, if empty), and never to the user's desktop.
inline void use_displays(const std::string& x11, const std::string& wayland = "") {
  for (const auto& [name, value] : {std::pair{"DISPLAY", x11}, {"WAYLAND_DISPLAY", wayland}}) {
    if (value.empty()) {
      unsetenv(name);
    } else {
      setenv(name, value.c_str(), 1);
    }
  }
  unsetenv("SDL_VIDEODRIVER");
  setenv("DBUS_SESSION_BUS_ADDRESS", "disabled:", 1);
}

inline std::vector<nlohmann::json> parse_lines(const std::string& text) {
  std::vector<nlohmann::json> lines;
  std::istringstream in(text);
  for (std::string line; std::getline(in, line);) lines.push_back(nlohmann::json::parse(line));
  return lines;
}

inline std::string raw_pixels(ImageView pixels) {
  const Image packed(pixels);
  return {reinterpret_cast<const char*>(packed.view().pixels), pixels.size.area() * sizeof(Pixel)};
}

}  // namespace airpane::receiver
