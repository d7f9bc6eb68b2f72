#include "sender/source/screen/input_player.h"

#include <xkbcommon/xkbcommon.h>

#include <utility>

namespace airpane::sender {
namespace {

// One for each finger.
constexpr size_t kMostHeldKeys = 10;

}  // namespace

void InputPlayer::play(InputDevice& device, const input::Event& event, Instant now) {
  using Kind = input::Event::Kind;
  // It may have waited for a dialog, or for a desktop that stalled.
  switch (now - event.time > input::kLifetime ? Kind::kReleaseAll : event.kind) {
    case Kind::kReleaseAll:
      release_all(device);
      break;
    case Kind::kMove:
      device.point(event.position);
      break;
    case Kind::kButton:
      play_button(device, event);
      break;
    case Kind::kWheel:
      if (device.point(event.position)) device.scroll(event.notches_right, event.notches_down);
      break;
    case Kind::kKey:
      play_key(device, event);
      break;
    case Kind::kText:
      play_text(device, event.code);
      break;
  }
}

void InputPlayer::release_all(InputDevice& device) {
  for (const input::Button button : std::exchange(buttons_, {})) device.set_button(button, false);
  for (const uint32_t key : std::exchange(keys_, {})) device.set_key(key, false);
}

// It points first, as this machine's own mouse may have taken the pointer elsewhere.
void InputPlayer::play_button(InputDevice& device, const input::Event& event) {
  const auto button = static_cast<input::Button>(event.code);
  if (buttons_.contains(button) == event.pressed) return;
  const bool inside = device.point(event.position);
  if (event.pressed ? inside && buttons_.insert(button).second : buttons_.erase(button) > 0) {
    device.set_button(button, event.pressed);
  }
}

void InputPlayer::play_key(InputDevice& device, const input::Event& event) {
  if (event.pressed ? keys_.size() < kMostHeldKeys && device.takes_keys() && keys_.insert(event.code).second
                    : keys_.erase(event.code) > 0) {
    device.set_key(event.code, event.pressed);
  }
}

// The Shift that made a character on the receiver's layout could make another of it on ours.
void InputPlayer::play_text(InputDevice& device, uint32_t character) const {
  const uint32_t keysym = xkb_utf32_to_keysym(character);
  if (keysym == XKB_KEY_NoSymbol || !device.takes_keys()) return;
  const auto set_shifts = [&](bool pressed) {
    for (const uint32_t shift : {XKB_KEY_Shift_L, XKB_KEY_Shift_R}) {
      if (keys_.contains(shift)) device.set_key(shift, pressed);
    }
  };
  set_shifts(false);
  device.type(keysym);
  set_shifts(true);
}

}  // namespace airpane::sender
