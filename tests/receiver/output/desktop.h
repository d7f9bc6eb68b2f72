#pragma once

#include <gtest/gtest.h>

#include "tests/receiver/output/running_outputs.h"
#include "tests/receiver/output/test_pictures.h"
#include "tests/support/eventually.h"
#include "tests/support/virtual_display.h"

namespace airpane::receiver {

inline constexpr Size kScreen{320, 200};
inline const WindowOptions kFullscreen{.fullscreen = true};

// A real X server, and the user in front of it.
class Desktop {
 public:
  explicit Desktop(Size size, int depth = 24, const std::vector<std::string>& server_flags = {})
      : display(size, depth, server_flags) {
    use_displays(display.name());
  }

  // Returns what the program printed, or nothing if it failed.
  std::optional<std::string> run(const std::vector<std::string>& command) {
    Process process(
        command,
        {.environment = display.environment(), .output = folder.path("printed"), .errors = "/dev/null"});
    if (process.wait(30s) != 0) return std::nullopt;
    return test::read_file(folder.path("printed"));
  }

  Pixel pixel(int x, int y) { return display.screenshot().view().row(y)[x]; }
  void press(const std::string& key) { ASSERT_TRUE(run({"xdotool", "key", key})); }

  void start_window_manager() {
    std::vector<std::string> environment = display.environment();
    environment.insert(environment.end(), {"HOME=" + folder.path(), "XDG_CONFIG_HOME", "XDG_CACHE_HOME"});
    window_manager_.emplace(
        std::vector<std::string>{"openbox", "--sm-disable", "--startup", "touch " + folder.path("up")},
        ProcessOptions{.environment = environment, .output = "/dev/null", .errors = "/dev/null"});
    ASSERT_TRUE(test::eventually([&] { return std::filesystem::exists(folder.path("up")); }));
  }

  // Whether `pixels` come to be at `corner`, or anywhere.
  bool shows(ImageView pixels, std::optional<std::pair<int, int>> corner = std::pair{0, 0}) {
    return test::eventually([&] {
      const Image screen = display.screenshot();
      const auto is_at = [&](int x, int y) {
        return same_colours(screen.view().crop({x, y, pixels.size.width, pixels.size.height}), pixels);
      };
      if (corner) return is_at(corner->first, corner->second);
      for (int y = 0; y + pixels.size.height <= screen.size().height; ++y) {
        for (int x = 0; x + pixels.size.width <= screen.size().width; ++x) {
          if (is_at(x, y)) return true;
        }
      }
      return false;
    });
  }

  test::ScratchFolder folder;
  test::VirtualDisplay display;

 private:
  std::optional<Process> window_manager_;
};

// Each pixel repeated `factor` times each way, centred on black.
inline Image enlarged(ImageView pixels, int factor, Size screen) {
  Image result(screen);
  const int left = (screen.width - pixels.size.width * factor) / 2;
  const int top = (screen.height - pixels.size.height * factor) / 2;
  for (int y = 0; y < pixels.size.height * factor; ++y) {
    Pixel* row = result.mutable_view().row(top + y) + left;
    for (int x = 0; x < pixels.size.width * factor; ++x) row[x] = pixels.row(y / factor)[x / factor];
  }
  return result;
}

}  // namespace airpane::receiver
