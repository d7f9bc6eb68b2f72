// Input through D-Bus. The portal's RemoteDesktop interface and Mutter's own have the same four methods, with
// other arguments.
#pragma once

#include "sender/source/screen/input_device.h"
#include "sender/source/wayland/frame_store.h"

namespace airpane::sender::wayland {

// Each method waits for its reply, as the portal would otherwise handle several at once, in any order.
class BusInput : public InputDevice {
 public:
  explicit BusInput(const FrameStore& store) : store_(store) {}

  bool point(input::Position position) final;
  void set_button(input::Button button, bool pressed) final;
  void scroll(int notches_right, int notches_down) final;
  void set_key(uint32_t keysym, bool pressed) final;

 protected:
  // These throw sdbus::Error.
  virtual void notify_motion(const SharedPixel& pixel) = 0;
  virtual void notify_button(int32_t code, bool pressed) = 0;
  virtual void notify_axis(uint32_t axis, int32_t steps) = 0;
  virtual void notify_keysym(uint32_t keysym, bool pressed) = 0;

 private:
  template <typename Notify>
  bool attempt(const Notify& notify);

  const FrameStore& store_;
  bool warned_ = false;
};

}  // namespace airpane::sender::wayland
