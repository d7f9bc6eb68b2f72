// From a key at the receiver to its echo on the receiver's screen, beside the same letter's one-way delay.
// The real programs run between two 1080p Xvfb displays, and this one plays the typist and the terminal.
#include <benchmark/benchmark.h>

#include <algorithm>
#include <thread>

#include "common/base/errors.h"
#include "common/base/wakeup.h"
#include "tests/support/eventually.h"
#include "tests/support/virtual_display.h"

#include <X11/Xlib.h>
#include <X11/Xutil.h>
#include <X11/extensions/XTest.h>
#include <X11/extensions/Xdamage.h>

namespace airpane {
namespace {

constexpr Size kScreen{1920, 1080};
constexpr Rect kLetter{200, 200, 10, 20};
// As in the typing scene.
constexpr Duration kKeyInterval = from_seconds(1 / 15.0);

class Terminal {
 public:
  Terminal(const std::string& desk, const std::string& room)
      : desk_(XOpenDisplay(desk.c_str())), room_(XOpenDisplay(room.c_str())) {
    XSelectInput(desk_, DefaultRootWindow(desk_), KeyPressMask);
    XSync(desk_, False);
    int first_event = 0, first_error = 0;
    XDamageQueryExtension(room_, &first_event, &first_error);
    XDamageCreate(room_, DefaultRootWindow(room_), XDamageReportRawRectangles);
  }
  ~Terminal() {
    XCloseDisplay(desk_);
    XCloseDisplay(room_);
  }

  Duration time_drawing() {
    const Instant start = Clock::now();
    draw_letter();
    return await_letter() - start;
  }

  Duration time_echo() {
    const Instant start = Clock::now();
    for (const int pressed : {True, False})
      XTestFakeKeyEvent(room_, XKeysymToKeycode(room_, XK_a), pressed, 0);
    XFlush(room_);
    while (next_event(desk_) != KeyPress) continue;
    draw_letter();
    return await_letter() - start;
  }

 private:
  static int next_event(Display* display) {
    const Instant deadline = Clock::now() + 30s;
    while (XPending(display) == 0) {
      if (Clock::now() > deadline) throw Failure("nothing has come through");
      wait_for_input({ConnectionNumber(display)}, deadline);
    }
    XEvent event;
    XNextEvent(display, &event);
    return event.type;
  }

  void draw_letter() {
    colour_ = (colour_ + 0x3b5d71) & kColourBits;
    XSetForeground(desk_, DefaultGC(desk_, 0), colour_);
    XFillRectangle(desk_, DefaultRootWindow(desk_), DefaultGC(desk_, 0), kLetter.x, kLetter.y, kLetter.width,
                   kLetter.height);
    XFlush(desk_);
  }

  // The time is that of the damage, so looking at the pixel does not count.
  Instant await_letter() {
    while (true) {
      next_event(room_);
      const Instant damaged = Clock::now();
      XImage* image =
          XGetImage(room_, DefaultRootWindow(room_), kLetter.x, kLetter.y, 1, 1, AllPlanes, ZPixmap);
      const bool shown = (XGetPixel(image, 0, 0) & kColourBits) == colour_;
      XDestroyImage(image);
      XSync(room_, /*discard=*/shown ? True : False);
      if (shown) return damaged;
    }
  }

  Display* desk_;
  Display* room_;
  Pixel colour_ = 0;
};

double median_ms(std::vector<Duration> times) {
  std::ranges::sort(times);
  return to_ms(times[times.size() / 2]);
}

void key_to_echo(benchmark::State& state) {
  const test::VirtualDisplay desk(kScreen), room(kScreen);
  const test::ScratchFolder folder;
  const auto options = [&](const test::VirtualDisplay& display, const char* log) {
    ProcessOptions made{.environment = display.environment(), .errors = folder.path(log)};
    made.environment.insert(made.environment.end(),
                            {"AIRPANE_CODE=k7fm-2xqp-9hda", "XDG_STATE_HOME=" + folder.path(),
                             "DBUS_SESSION_BUS_ADDRESS=disabled:", "DBUS_SYSTEM_BUS_ADDRESS=disabled:"});
    return made;
  };
  const Process receiver({AIRPANE_BIN "/airpane-recv", "--fullscreen", "--listen", "127.0.0.1:0"},
                         options(room, "recv"));
  std::string log;
  if (!test::eventually(
          [&] { return (log = test::read_file(folder.path("recv"))).find("run: ") != std::string::npos; })) {
    throw Failure("the receiver did not start: {}", log);
  }
  const size_t begin = log.find("127.0.0.1:");
  const Process sender(
      {AIRPANE_BIN "/airpane-send", log.substr(begin, log.find_first_of(" \n", begin) - begin),
       "--allow-input", "--no-audio"},
      options(desk, "send"));
  Terminal terminal(desk.name(), room.name());
  terminal.time_drawing();
  std::this_thread::sleep_for(1s);  // for the first picture's refinement

  std::vector<Duration> one_way, echo;
  for ([[maybe_unused]] auto iteration : state) {
    std::this_thread::sleep_for(kKeyInterval);
    one_way.push_back(terminal.time_drawing());
    std::this_thread::sleep_for(kKeyInterval);
    echo.push_back(terminal.time_echo());
    state.SetIterationTime(to_seconds(echo.back()));
  }
  state.counters["one_way_ms"] = median_ms(one_way);
  state.counters["echo_ms"] = median_ms(echo);
  state.counters["ratio"] = median_ms(echo) / median_ms(one_way);
}

BENCHMARK(key_to_echo)->UseManualTime()->Iterations(150)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace airpane
