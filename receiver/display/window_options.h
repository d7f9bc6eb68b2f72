#pragma once

#include <optional>
#include <string>

namespace airpane::receiver {

enum class Renderer {
  kAuto,  // a real GPU if there is one, else kCpu
  kGpu,   // an SDL renderer, even one that runs in software
  kCpu,   // X11 shared memory; where there is none, as on Wayland, kGpu
};

struct WindowOptions {
  bool fullscreen = false;
  Renderer renderer = Renderer::kAuto;
  std::optional<std::string> monitor;  // part of a name, or a number from 1
};

}  // namespace airpane::receiver
