// Everywhere that airpane-recv puts pictures: the window and the files. See docs/receiver.md.
//
// The main thread makes this object, calls run() and destroys it. Any thread may call the rest.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "common/base/command_line.h"
#include "common/base/screen_mode.h"
#include "receiver/display/status.h"
#include "receiver/display/window_options.h"
#include "receiver/sink/picture_files.h"

namespace airpane::receiver {

struct OutputOptions {
  bool headless = false;
  bool list_monitors = false;
  bool smooth = false;
  WindowOptions window;
  PictureFileOptions files;
  std::string recording;  // a path, or empty
  // Runs on any thread, some time after has_room() was false, when it is worth asking again.
  // It must not call Outputs.
  std::function<void()> on_room;
  std::function<void()> on_input;  // likewise, when take_input() has something
};

void declare_output_flags(Command command, OutputOptions& options);
// False if the flags do not ask for it.
bool print_monitor_list(const OutputOptions& options);

// The latencies are those of new frames: a refinement is late on purpose.
struct OutputSummary {
  int64_t frames = 0;
  int64_t refinements = 0;
  int64_t superseded = 0;
  int64_t left_out = 0;  // entries that slow files gave up, so that the window need not wait
  Duration latest_latency{};
  Duration latency_p50{};
  Duration latency_p99{};
};

class Outputs : public PictureSink {
 public:
  // Opens the window, then makes the files. Throws Failure if it cannot.
  explicit Outputs(OutputOptions options);
  ~Outputs() override;

  // Whether push() reads DecodedPicture::stream.
  bool needs_stream() const;
  // Does nothing once run() has ended.
  void push(const DecodedPicture& picture) override;
  bool has_room() const override;
  // How long after its capture a frame is held, to be presented smoothly. Zero if none is.
  Duration smooth_delay() const;

  // Whether push_audio() is of any use.
  bool records() const;
  // A packet of 48 kHz stereo Opus for the recording, in order. `captured` is the time, on this
  // machine's clock, of the first sample that it decodes to. Gaps become silence. It never waits.
  void push_audio(ByteView opus, Instant captured);

  // No sender: the invitation replaces the picture.
  void show_waiting(const Invitation& invitation);
  // Replaces the invitation's, and nothing else.
  void show_addresses(const std::vector<std::string>& addresses);
  // A sender has connected, or is heard again. With `every_frame`, has_room() holds it to the pace
  // of the window and the files. With `input`, the window's pointer and keys are the sender's.
  void show_connected(const std::string& sender, bool every_frame, bool input = false);
  void show_link_lost();

  // Both give nothing without a window.
  std::optional<ScreenMode> screen() const;
  std::optional<input::Event> take_input();

  // Serves the window until stop(), or until the user closes it. Then it shows and writes all that
  // was pushed, and closes the files. Throws Failure as soon as a file fails or the display has gone.
  void run();
  void stop();
  // As stop(), but gives up on a file that takes no more data. For Ctrl-C.
  void interrupt();

  // So far.
  OutputSummary summary() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace airpane::receiver
