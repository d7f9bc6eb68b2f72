#pragma once

#include "sender/source/screen/input_device.h"
#include "sender/source/x11/fake_keyboard.h"
#include "sender/source/x11/target.h"

namespace airpane::sender::x11 {

// Its requests leave with the connection's next flush.
class XtestDevice final : public InputDevice {
 public:
  // `view` is kept current, and lies in `window`. Throws Failure if the server lacks the extension.
  XtestDevice(const Connection& connection, Window window, const std::optional<View>& view);

  bool point(input::Position position) override;
  void set_button(input::Button button, bool pressed) override;
  void scroll(int notches_right, int notches_down) override;
  bool takes_keys() override;
  void set_key(uint32_t keysym, bool pressed) override { keyboard_.set_key(keysym, pressed); }
  void type(uint32_t keysym) override { keyboard_.type(keysym); }

 private:
  bool is_on_top_at(int x, int y) const;
  bool contains(Window other) const;

  const Connection& connection_;
  Display* display_;
  Window root_;
  Window window_;
  const std::optional<View>& view_;
  FakeKeyboard keyboard_;
};

}  // namespace airpane::sender::x11
