#pragma once

#include <array>

#include "common/input/event.h"

namespace airpane::sender {

// A desktop's pointer and keyboard, kept within what is shared. For the watching thread.
class InputDevice {
 public:
  virtual ~InputDevice() = default;

  // False, and the pointer stays, if something that is not shared lies there.
  virtual bool point(input::Position position) = 0;
  virtual void set_button(input::Button button, bool pressed) = 0;
  virtual void scroll(int notches_right, int notches_down) = 0;

  // False if keys would go to a window that is not shared.
  virtual bool takes_keys() { return true; }
  virtual void set_key(uint32_t keysym, bool pressed) = 0;
  // While no modifier is held.
  virtual void type(uint32_t keysym) {
    set_key(keysym, true);
    set_key(keysym, false);
  }
};

// As in linux/input-event-codes.h.
constexpr int evdev_code(input::Button button) {
  return std::array{0x110, 0x112, 0x111, 0x113, 0x114}[static_cast<size_t>(button)];
}

}  // namespace airpane::sender
