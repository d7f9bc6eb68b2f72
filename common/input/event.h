// What a person does at the receiver, for a sender that allows it. See docs/second-screen.md.
//   window -> Outbox ==UDP==> Inbox -> InputPlayer -> the sender's desktop
#pragma once

#include <algorithm>
#include <cstdint>

#include "common/base/geometry.h"
#include "common/base/time.h"

namespace airpane::input {

// An older event would land on a screen that its maker has not seen.
inline constexpr Duration kLifetime = 500ms;

// A place in the picture, in 65,536ths of its sides. So it cannot lie outside, and it means the same at any
// scale.
struct Position {
  uint16_t x = 0;
  uint16_t y = 0;

  // Of a pixel's middle, or of the nearest one's in `area`, which is not empty.
  static constexpr Position of(int pixel_x, int pixel_y, Rect area) {
    const auto share = [](int64_t offset, int length) {
      return static_cast<uint16_t>((2 * std::clamp<int64_t>(offset, 0, length - 1) + 1) * 0x8000 / length);
    };
    return {share(pixel_x - area.x, area.width), share(pixel_y - area.y, area.height)};
  }
  constexpr int x_in(Rect area) const { return area.x + static_cast<int>(int64_t{x} * area.width >> 16); }
  constexpr int y_in(Rect area) const { return area.y + static_cast<int>(int64_t{y} * area.height >> 16); }
  constexpr bool operator==(const Position&) const = default;
};

enum class Button : uint32_t { kLeft, kMiddle, kRight, kBack, kForward };

// More than a hand turns a wheel between two events.
inline constexpr int kMostNotches = 16;

struct Event {
  // As on the wire.
  enum class Kind {
    kReleaseAll,
    kMove,
    kButton,  // `code` is a Button
    kWheel,
    kKey,   // `code` is an X keysym: a modifier, a key that types nothing, or the letter of a shortcut
    kText,  // `code` is a Unicode character
  };

  Kind kind = Kind::kReleaseAll;
  Instant time;
  Position position;  // of a move, a button and the wheel
  uint32_t code = 0;
  bool pressed = false;
  int notches_right = 0;
  int notches_down = 0;

  bool operator==(const Event&) const = default;
};

}  // namespace airpane::input
