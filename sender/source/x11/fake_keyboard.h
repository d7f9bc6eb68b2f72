#pragma once

#include <deque>
#include <map>
#include <optional>

#include "sender/source/x11/connection.h"

namespace airpane::sender::x11 {

// Presses keys by what they mean, through XTest. A symbol that the layout lacks is lent a key code that is
// not in use, until this object goes.
class FakeKeyboard {
 public:
  explicit FakeKeyboard(const Connection& connection) : display_(connection.display()) {}
  ~FakeKeyboard();

  void set_key(KeySym symbol, bool pressed);
  void type(KeySym symbol);

 private:
  struct Stroke {
    KeyCode code = 0;
    bool shifted = false;
  };

  std::optional<Stroke> find(KeySym symbol, bool may_shift);
  void assign(KeyCode code, KeySym symbol) const;

  Display* display_;
  std::map<KeySym, KeyCode> held_;
  // Programs read the keymap some time after the key, so the one that has been idle longest is lent next.
  std::deque<KeyCode> lent_;
};

}  // namespace airpane::sender::x11
