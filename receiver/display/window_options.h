#pragma once

#include <functional>
#include <optional>
#include <string>

#include "common/input/event.h"

namespace airpane::receiver {

enum class Renderer {
  kAuto,  // a real GPU if there is one, else kCpu
  kGpu,   // an SDL renderer, even one that runs in software
  kCpu,   // X11 shared memory; where there is none, as on Wayland, kGpu
};

// Runs on the main thread.
using InputListener = std::function<void(const input::Event&)>;

struct WindowOptions {
  bool fullscreen = false;
  Renderer renderer = Renderer::kAuto;
  std::optional<std::string> monitor;  // part of a name, or a number from 1
};

}  // namespace airpane::receiver
