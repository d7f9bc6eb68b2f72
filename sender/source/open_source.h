// Opens what --source names. The functions throw UsageError or Failure, naming the cause.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "common/base/command_line.h"
#include "sender/source/clip.h"
#include "sender/source/frame_source.h"
#include "sender/source/screen/screen_choice.h"

namespace airpane::sender {

struct SourceOptions {
  std::string name = "screen";  // screen, pattern:NAME, FILE, /dev/videoN or -
  std::optional<Size> size;     // of a pattern or an added monitor; or: the input is raw bgr0 of this size
  std::optional<double> fps;    // in place of the source's own pace; 0: unpaced, and no frame is dropped
  std::optional<int64_t> frames;
  std::optional<Duration> duration;
  bool loop = false;
  std::optional<Size> max_size;  // larger pictures shrink to fit
  ScreenChoice screen;
  bool list_monitors = false;
  bool list_windows = false;
};

// Declares --source, --size, --fps, --frames, --duration, --loop and --max-size.
void add_source_flags(Command command, SourceOptions& options);
// Declares the flags of a ScreenChoice, --list-monitors and --list-windows.
void add_screen_flags(Command command, SourceOptions& options);
// Prints the lists that the flags ask for; false if they ask for none.
bool print_screen_lists(const SourceOptions& options);

std::unique_ptr<FrameSource> open_source(const SourceOptions& options);
// For sources that are not live. It honours every option.
std::unique_ptr<Clip> open_clip(const SourceOptions& options);

}  // namespace airpane::sender
