#include "sender/source/wayland/bus_input.h"

#include "common/base/log.h"
#include "sender/source/wayland/session_bus.h"

namespace airpane::sender::wayland {

template <typename Notify>
bool BusInput::attempt(const Notify& notify) {
  try {
    notify();
    return true;
  } catch (const sdbus::Error& error) {
    if (!std::exchange(warned_, true))
      logging::warn("the desktop refused some input: {}", error.getMessage());
    return false;
  }
}

bool BusInput::point(input::Position position) {
  const std::optional<SharedPixel> pixel = store_.locate(position);
  return pixel && attempt([&] { notify_motion(*pixel); });
}

void BusInput::set_button(input::Button button, bool pressed) {
  attempt([&] { notify_button(evdev_code(button), pressed); });
}

void BusInput::scroll(int notches_right, int notches_down) {
  if (notches_down != 0) attempt([&] { notify_axis(0, notches_down); });
  if (notches_right != 0) attempt([&] { notify_axis(1, notches_right); });
}

void BusInput::set_key(uint32_t keysym, bool pressed) {
  attempt([&] { notify_keysym(keysym, pressed); });
}

}  // namespace airpane::sender::wayland
