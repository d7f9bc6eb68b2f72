#pragma once

#include <set>
#include <vector>

#include "sender/source/wayland/frame_store.h"
#include "sender/source/wlroots/client.h"

namespace airpane::sender::wlroots {

// A pointer that is tied to one output, and a keyboard whose keymap grows to hold whatever is typed.
class VirtualSeat final : public InputDevice {
 public:
  // Throws Failure if the compositor lacks the protocols.
  VirtualSeat(const Client& client, const Output& output, const wayland::FrameStore& store);

  bool point(input::Position position) override;
  void set_button(input::Button button, bool pressed) override;
  void scroll(int notches_right, int notches_down) override;
  void set_key(uint32_t keysym, bool pressed) override;

 private:
  uint32_t key_of(uint32_t keysym);
  void send_keymap() const;
  void send_modifiers() const;

  const Output& output_;
  const wayland::FrameStore& store_;
  Proxy pointer_;
  Proxy keyboard_;
  std::vector<uint32_t> keysyms_;  // of each key
  size_t next_replaced_ = 0;
  std::set<uint32_t> held_;
};

}  // namespace airpane::sender::wlroots
