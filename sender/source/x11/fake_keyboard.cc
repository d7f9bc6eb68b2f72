#include "sender/source/x11/fake_keyboard.h"

#include <algorithm>
#include <array>

#include <X11/XKBlib.h>
#include <X11/extensions/XTest.h>

namespace airpane::sender::x11 {
namespace {

void free_keymap(XkbDescPtr keymap) { XkbFreeKeyboard(keymap, 0, True); }

XkbStateRec keyboard_state(Display* display) {
  XkbStateRec state{};
  XkbGetState(display, XkbUseCoreKbd, &state);
  return state;
}

}  // namespace

FakeKeyboard::~FakeKeyboard() {
  for (const KeyCode code : lent_) assign(code, NoSymbol);
}

void FakeKeyboard::assign(KeyCode code, KeySym symbol) const {
  std::array<KeySym, 2> levels = {symbol, symbol};  // alone, a capital would be given a small letter
  XChangeKeyboardMapping(display_, code, levels.size(), levels.data(), 1);
}

// The keymap is read each time, as the user may switch layouts.
std::optional<FakeKeyboard::Stroke> FakeKeyboard::find(KeySym symbol, bool may_shift) {
  const Owned<XkbDescRec, free_keymap> keymap(XkbGetMap(display_, XkbAllClientInfoMask, XkbUseCoreKbd));
  if (!keymap) return std::nullopt;
  const XkbStateRec state = keyboard_state(display_);
  std::optional<Stroke> found;
  std::optional<Stroke> unused;
  for (int code = keymap->max_key_code; code >= keymap->min_key_code; --code) {
    const auto key = static_cast<KeyCode>(code);
    const auto gives_it = [&](unsigned shift) {
      const unsigned modifiers = (state.locked_mods & ~LockMask) | shift;
      unsigned consumed = 0;
      KeySym given = NoSymbol;
      XkbTranslateKeyCode(keymap.get(), key, XkbBuildCoreState(modifiers, state.group), &consumed, &given);
      return given == symbol;
    };
    // The lowest code wins: those of the main block come first.
    if (const bool plain = gives_it(0); plain || (may_shift && gives_it(ShiftMask))) found = {key, !plain};
    if (XkbKeyNumSyms(keymap.get(), key) == 0 && !unused) unused = {key};
  }
  if (found) {
    if (std::erase(lent_, found->code) > 0) lent_.push_back(found->code);
    return found;
  }
  if (!unused && !lent_.empty()) unused = {lent_.front()};
  if (!unused) return std::nullopt;
  std::erase(lent_, unused->code);
  lent_.push_back(unused->code);
  assign(unused->code, symbol);
  return unused;
}

void FakeKeyboard::set_key(KeySym symbol, bool pressed) {
  if (!pressed) {
    if (const auto held = held_.extract(symbol))
      XTestFakeKeyEvent(display_, held.mapped(), False, CurrentTime);
  } else if (const std::optional<Stroke> stroke = find(symbol, /*may_shift=*/false)) {
    held_[symbol] = stroke->code;
    XTestFakeKeyEvent(display_, stroke->code, True, CurrentTime);
  }
}

void FakeKeyboard::type(KeySym symbol) {
  const std::optional<Stroke> stroke = find(symbol, /*may_shift=*/true);
  if (!stroke) return;
  const bool caps_lock = (keyboard_state(display_).locked_mods & LockMask) != 0;
  if (caps_lock) XkbLockModifiers(display_, XkbUseCoreKbd, LockMask, 0);
  if (stroke->shifted) set_key(XK_Shift_L, true);
  XTestFakeKeyEvent(display_, stroke->code, True, CurrentTime);
  XTestFakeKeyEvent(display_, stroke->code, False, CurrentTime);
  if (stroke->shifted) set_key(XK_Shift_L, false);
  if (caps_lock) XkbLockModifiers(display_, XkbUseCoreKbd, LockMask, LockMask);
}

}  // namespace airpane::sender::x11
