#pragma once

#include <set>

#include "sender/source/screen/input_device.h"

namespace airpane::sender {

// Plays events on a device, and remembers what they hold down.
class InputPlayer {
 public:
  void play(InputDevice& device, const input::Event& event, Instant now);
  void release_all(InputDevice& device);

 private:
  void play_button(InputDevice& device, const input::Event& event);
  void play_key(InputDevice& device, const input::Event& event);
  void play_text(InputDevice& device, uint32_t character) const;

  std::set<input::Button> buttons_;
  std::set<uint32_t> keys_;
};

}  // namespace airpane::sender
