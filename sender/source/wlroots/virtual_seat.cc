#include "sender/source/wlroots/virtual_seat.h"

#include <sys/mman.h>
#include <xkbcommon/xkbcommon-keysyms.h>

#include "common/base/errors.h"

namespace airpane::sender::wlroots {
namespace {

// Xwayland knows codes up to 255, and XKB's are 8 above the kernel's, which start at 1.
constexpr size_t kMostKeys = 247;
constexpr size_t kFirstXkbCode = 9;
// As libinput reports a notch.
constexpr int kDegreesPerNotch = 15;

uint32_t time_stamp() { return static_cast<uint32_t>(Clock::now().time_since_epoch() / 1ms); }

// XKB's Shift, Control, Mod1 and Mod4.
uint32_t modifier_of(uint32_t keysym) {
  if (keysym == XKB_KEY_Shift_L || keysym == XKB_KEY_Shift_R) return 0x01;
  if (keysym == XKB_KEY_Control_L || keysym == XKB_KEY_Control_R) return 0x04;
  if (keysym == XKB_KEY_Alt_L || keysym == XKB_KEY_Alt_R) return 0x08;
  return keysym == XKB_KEY_Super_L || keysym == XKB_KEY_Super_R ? 0x40 : 0;
}

// What shortcuts expect of a key when Shift is held.
uint32_t shifted_keysym(uint32_t keysym) {
  if (keysym == XKB_KEY_Tab) return XKB_KEY_ISO_Left_Tab;
  return keysym >= XKB_KEY_a && keysym <= XKB_KEY_z ? keysym - XKB_KEY_a + XKB_KEY_A : keysym;
}

}  // namespace

VirtualSeat::VirtualSeat(const Client& client, const Output& output, const wayland::FrameStore& store)
    : output_(output), store_(store) {
  const Proxy seat = client.bind(wl_seat_interface, 1);
  const Proxy pointers = client.bind(pointer_manager::kInterface, pointer_manager::kInterface.version);
  const Proxy keyboards = client.bind(keyboard_manager::kInterface, keyboard_manager::kInterface.version);
  if (!seat || !pointers || !keyboards) {
    throw Failure("this compositor lacks the virtual pointer and keyboard that --allow-input needs");
  }
  pointer_ = request_object(pointers, pointer_manager::kCreateWithOutput, pointer::kInterface, seat.get(),
                            output.proxy.get(), nullptr);
  keyboard_ = request_object(keyboards, keyboard_manager::kCreate, keyboard::kInterface, seat.get(), nullptr);
  // Each change of the keymap makes a program compile it again, so the usual keys are there from the start.
  for (uint32_t keysym = XKB_KEY_space; keysym <= XKB_KEY_asciitilde; ++keysym) keysyms_.push_back(keysym);
  send_keymap();
}

bool VirtualSeat::point(input::Position position) {
  std::optional<wayland::SharedPixel> pixel = store_.locate(position);
  if (!pixel) return false;
  // wlroots takes it for a touch on the panel, and turns it as it does the output.
  auto& [x, y, size] = *pixel;
  if ((output_.transform & WL_OUTPUT_TRANSFORM_FLIPPED) != 0) x = size.width - 1 - x;
  for (uint32_t turn = 0; turn < output_.transform % 4; ++turn) {
    y = size.width - 1 - std::exchange(x, y);
    std::swap(size.width, size.height);
  }
  // The pixel's middle.
  request(pointer_, pointer::kMotionAbsolute, time_stamp(), 2 * x + 1, 2 * y + 1, 2 * size.width,
          2 * size.height);
  request(pointer_, pointer::kFrame);
  return true;
}

void VirtualSeat::set_button(input::Button button, bool pressed) {
  request(pointer_, pointer::kButton, time_stamp(), evdev_code(button), pressed ? 1 : 0);
  request(pointer_, pointer::kFrame);
}

void VirtualSeat::scroll(int notches_right, int notches_down) {
  for (const auto& [axis, notches] : {std::pair(WL_POINTER_AXIS_VERTICAL_SCROLL, notches_down),
                                      {WL_POINTER_AXIS_HORIZONTAL_SCROLL, notches_right}}) {
    if (notches == 0) continue;
    request(pointer_, pointer::kAxisDiscrete, time_stamp(), static_cast<uint32_t>(axis),
            wl_fixed_from_int(notches * kDegreesPerNotch), notches);
    request(pointer_, pointer::kFrame);
  }
}

void VirtualSeat::set_key(uint32_t keysym, bool pressed) {
  request(keyboard_, keyboard::kKey, time_stamp(), key_of(keysym), pressed ? 1 : 0);
  if (pressed) {
    held_.insert(keysym);
  } else {
    held_.erase(keysym);
  }
  if (modifier_of(keysym) != 0) send_modifiers();
}

void VirtualSeat::send_modifiers() const {
  uint32_t modifiers = 0;
  for (const uint32_t keysym : held_) modifiers |= modifier_of(keysym);
  request(keyboard_, keyboard::kModifiers, modifiers, 0, 0, 0);
}

uint32_t VirtualSeat::key_of(uint32_t keysym) {
  auto index = static_cast<size_t>(std::ranges::find(keysyms_, keysym) - keysyms_.begin());
  if (index < keysyms_.size()) return static_cast<uint32_t>(index + 1);
  if (index < kMostKeys) {
    keysyms_.push_back(keysym);
  } else {
    do {
      index = next_replaced_++ % kMostKeys;
    } while (held_.contains(keysyms_[index]));
    keysyms_[index] = keysym;
  }
  send_keymap();
  return static_cast<uint32_t>(index + 1);
}

void VirtualSeat::send_keymap() const {
  std::string codes;
  std::string symbols;
  for (size_t i = 0; i < keysyms_.size(); ++i) {
    codes += fmt::format("<K{}> = {};\n", i, kFirstXkbCode + i);
    symbols +=
        fmt::format("key <K{}> {{ [ {:#x}, {:#x} ] }};\n", i, keysyms_[i], shifted_keysym(keysyms_[i]));
  }
  const std::string keymap = fmt::format(
      "xkb_keymap {{\nxkb_keycodes \"airpane\" {{ minimum = 8; maximum = 255;\n{}}};\n"
      "xkb_types \"airpane\" {{ include \"complete\" }};\nxkb_compatibility \"airpane\" {{ include "
      "\"complete\" }};\n"
      "xkb_symbols \"airpane\" {{\n{}}};\n}};\n",
      codes, symbols);
  const size_t bytes = keymap.size() + 1;
  const FileDescriptor file(memfd_create("airpane-keymap", MFD_CLOEXEC));
  if (write(file.get(), keymap.c_str(), bytes) != static_cast<ssize_t>(bytes)) {
    throw Failure("cannot write a keymap: {}", errno_text());
  }
  request(keyboard_, keyboard::kKeymap, uint32_t{WL_KEYBOARD_KEYMAP_FORMAT_XKB_V1}, file.get(),
          static_cast<uint32_t>(bytes));
  send_modifiers();  // a new keymap starts with none
}

}  // namespace airpane::sender::wlroots
