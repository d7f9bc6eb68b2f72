#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "common/base/image.h"
#include "common/base/process.h"
#include "tests/support/scratch_folder.h"

namespace airpane::test {

// A private Wayland compositor: sway with one screen, no GPU and no window borders. It ends with this
// object, or with the thread that made it.
class VirtualCompositor {
 public:
  // Why it cannot run on this machine, for GTEST_SKIP.
  static std::optional<std::string> obstacle();

  // `size` is in pixels, of which a point has `scale` each way.
  explicit VirtualCompositor(Size size, int scale = 1);

  // An absolute path, for WAYLAND_DISPLAY.
  const std::string& socket() const { return socket_; }
  // For ProcessOptions::environment: points a program at this compositor and at no other display.
  std::vector<std::string> environment() const;
  // Of the first screen, or of another of its size that run("create_output") has added.
  Image screenshot(const std::string& output = "HEADLESS-1") const;
  // One of sway's commands. Throws Failure if it is refused.
  void run(const std::string& command) const;
  void stop() { server_.reset(); }

 private:
  std::string control_socket() const;

  ScratchFolder folder_;
  Size size_;
  std::string socket_;
  std::unique_ptr<Process> server_;
};

}  // namespace airpane::test
