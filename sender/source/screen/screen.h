// What the X11 and Wayland back ends have in common.
#pragma once

#include <optional>

#include "common/base/wakeup.h"
#include "sender/source/frame_source.h"
#include "sender/source/screen/input_device.h"
#include "sender/source/screen/screen_choice.h"

namespace airpane::sender {

// For a screen that does not tell its own.
inline constexpr Duration kUsualRefreshPeriod = from_seconds(1 / 60.0);

// In rising order of weight.
enum class ScreenChange { kNothing, kPointer, kPicture, kClosed };

// grab() comes from one thread and the rest from another, and they may overlap. All throw Failure if the
// screen is lost.
class Screen {
 public:
  virtual ~Screen() = default;
  // Comes before the first watch(). A screen that extends the desktop adds such a monitor.
  virtual void prepare(const ScreenMode& /*mode*/) {}
  // Null unless input is allowed, and the desktop is ready for it. Valid until the next watch().
  virtual InputDevice* input_device() { return nullptr; }
  // Notes what changes, and returns once something has, at `deadline`, or when `wakeup` is raised. It
  // may return early. The first picture counts as a change.
  virtual ScreenChange watch(Instant deadline, const Wakeup& wakeup) = 0;
  // The picture with all noted changes, valid until another is returned; nothing if there are none.
  // The caller fills in `index`.
  virtual std::optional<Frame> grab() = 0;
};

}  // namespace airpane::sender
