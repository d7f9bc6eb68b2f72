#include "sender/source/x11/open_x11.h"

#include "common/base/log.h"
#include "common/base/text.h"
#include "sender/source/x11/canvas.h"
#include "sender/source/x11/extra_monitor.h"
#include "sender/source/x11/watcher.h"
#include "sender/source/x11/windows.h"

#include <X11/extensions/Xdamage.h>

#include "common/base/errors.h"

namespace airpane::sender {
namespace x11 {
namespace {

// A resize can spoil a few grabs in a row, but not this many.
constexpr int kMostFailedGrabs = 100;

class X11Screen final : public Screen {
 public:
  explicit X11Screen(const ScreenChoice& choice) : watcher_(choice) {}

  InputDevice* input_device() override { return watcher_.input_device(); }

  ScreenChange watch(Instant deadline, const Wakeup& wakeup) override {
    return watcher_.watch(deadline, wakeup);
  }

  std::optional<Frame> grab() override {
    Instant captured = Clock::now();
    const Notes notes = watcher_.take_notes();
    if (!notes.view) return std::nullopt;
    // Emptied first and grabbed second, or what is drawn in between would be lost.
    if (watcher_.damage_object() != None && !notes.damage.empty()) {
      XDamageSubtract(connection_.display(), watcher_.damage_object(), None, None);
    }
    DamageList damage;
    if (canvas_ && canvas_->suits(*notes.view)) {
      overlay_.lift(canvas_->pixels());
      for (const Rect part : notes.damage.rects()) fetch(*canvas_, *notes.view, part, damage);
    } else if (replace_canvas(*notes.view, damage)) {
      captured = Clock::now();  // setting up shared memory is no delay of the stream
    } else {
      return std::nullopt;
    }
    overlay_.draw(canvas_->pixels(), notes.pointer, damage);
    if (damage.empty()) return std::nullopt;
    damage_ = damage;
    return Frame{.captured = captured,
                 .period = notes.view->period,
                 .pixels = canvas_->pixels(),
                 .damage = damage_.rects()};
  }

 private:
  bool fetch(Canvas& canvas, const View& view, Rect part, DamageList& damage) {
    const std::optional<Rect> written = canvas.fetch(view, part);
    if (written) {
      failed_grabs_ = 0;
      damage.add(*written);
    } else if (++failed_grabs_ < kMostFailedGrabs) {
      watcher_.start_over();
    } else {
      throw Failure("X display {} refuses to be captured: is this an untrusted connection?",
                    connection_.name());
    }
    return written.has_value();
  }

  // The old canvas is the caller's until there is a new frame to return.
  bool replace_canvas(const View& view, DamageList& damage) {
    auto canvas = std::make_unique<Canvas>(connection_, view.area.size(), view.layout);
    if (!fetch(*canvas, view, Rect::of(view.area.size()), damage)) return false;
    canvas_ = std::move(canvas);
    overlay_ = {};
    return true;
  }

  Connection connection_;
  Watcher watcher_;
  std::unique_ptr<Canvas> canvas_;
  PointerOverlay overlay_;
  DamageList damage_;
  int failed_grabs_ = 0;
};

class ExtendedX11Screen final : public Screen {
 public:
  explicit ExtendedX11Screen(ScreenChoice choice) : choice_(std::move(choice)) {}

  void prepare(const ScreenMode& mode) override {
    monitor_.turn_on(mode);
    logging::info("added monitor {}, of {}x{}", monitor_.name(), mode.size.width, mode.size.height);
    choice_.monitor = monitor_.name();
    screen_ = std::make_unique<X11Screen>(choice_);
  }

  InputDevice* input_device() override { return screen_->input_device(); }
  ScreenChange watch(Instant deadline, const Wakeup& wakeup) override {
    return screen_->watch(deadline, wakeup);
  }
  std::optional<Frame> grab() override { return screen_->grab(); }

 private:
  ScreenChoice choice_;
  ExtraMonitor monitor_;
  std::unique_ptr<X11Screen> screen_;
};

}  // namespace
}  // namespace x11

std::unique_ptr<Screen> open_x11_screen(const ScreenChoice& choice) {
  if (choice.extend) return std::make_unique<x11::ExtendedX11Screen>(choice);
  return std::make_unique<x11::X11Screen>(choice);
}

bool x11_is_xwayland() {
  // Newer versions have the extension, and older ones these names.
  const x11::Connection connection;
  return connection.has_extension("XWAYLAND") ||
         list_monitors(connection).front().name.starts_with("XWAYLAND");
}

std::vector<std::string> describe_x11_monitors() {
  std::vector<std::string> lines;
  for (const x11::Monitor& monitor : list_monitors(x11::Connection())) {
    const Rect area = monitor.area;
    lines.push_back(fmt::format("{}  {:<12} {}x{}+{}+{}  {:.4g} Hz{}", lines.size() + 1,
                                printable(monitor.name), area.width, area.height, area.x, area.y,
                                1 / to_seconds(monitor.period), lines.empty() ? "  (default)" : ""));
  }
  return lines;
}

std::vector<std::string> describe_x11_windows() {
  std::vector<std::string> lines;
  for (const x11::TitledWindow& window : list_windows(x11::Connection())) {
    lines.push_back(fmt::format("{:#010x}  {}", window.id, printable(window.title)));
  }
  return lines;
}

}  // namespace airpane::sender
