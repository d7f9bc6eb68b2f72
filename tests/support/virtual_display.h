#pragma once

#include <memory>
#include <string>
#include <vector>

#include "common/base/image.h"
#include "common/base/process.h"
#include "tests/support/scratch_folder.h"

namespace airpane::test {

// A private Xvfb server, black at first and with no window manager. It ends with this object, or with
// the thread that made it. Each request is complete when its call returns.
class VirtualDisplay {
 public:
  // `server_flags` go to Xvfb: "-nocursor", for one, keeps the pointer out of captures.
  explicit VirtualDisplay(Size size, int depth = 24, const std::vector<std::string>& server_flags = {});
  ~VirtualDisplay();

  // Such as ":3".
  const std::string& name() const { return name_; }
  // For ProcessOptions::environment: points a program at this display and at no other.
  std::vector<std::string> environment() const;

  // These two draw on the root window, so other windows cover the result.
  void draw(ImageView pixels, int x = 0, int y = 0);
  void fill(Rect area, Pixel colour);
  void move_pointer(int x, int y);
  // The whole screen, without the pointer.
  Image screenshot();
  // Ends the server, as a logout would. Nothing but name() may be called afterwards.
  void stop();

 private:
  struct Connection;
  ScratchFolder folder_;
  std::unique_ptr<Process> server_;
  std::string name_;
  std::unique_ptr<Connection> connection_;
};

}  // namespace airpane::test
