// The two ends of the black-box check: private X displays, one to draw on and one to look at.
#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "common/base/image.h"
#include "tools/lab/measure/folders.h"
#include "tools/lab/measure/logged_program.h"

namespace airpane::lab {

// An Xvfb server. Its pixels are read straight from its memory, which does not disturb it.
class VirtualScreen {
 public:
  explicit VirtualScreen(Size size);
  ~VirtualScreen();

  const std::string& name() const { return name_; }
  // Points a program at this display and at no other.
  std::vector<std::string> environment() const;
  ImageView pixels() const { return pixels_; }

 private:
  TemporaryFolder folder_;
  LoggedProgram server_;
  std::string name_;
  void* mapping_ = nullptr;
  size_t mapped_bytes_ = 0;
  ImageView pixels_;
};

// Draws on a screen's root window through shared memory, as an application would.
class ScreenPainter {
 public:
  explicit ScreenPainter(const VirtualScreen& screen);
  ~ScreenPainter();

  MutableImageView canvas() const;
  // Returns when the server has drawn this part of the canvas. Does nothing if the server is gone.
  void show(Rect area);

 private:
  struct Connection;
  std::unique_ptr<Connection> connection_;
};

}  // namespace airpane::lab
