#pragma once

#include <atomic>
#include <mutex>
#include <optional>

#include "sender/source/screen/damage_list.h"
#include "sender/source/screen/screen.h"
#include "sender/source/x11/pointer_tracker.h"
#include "sender/source/x11/target.h"
#include "sender/source/x11/xtest_device.h"

namespace airpane::sender::x11 {

// What is known of the screen, in the picture's coordinates.
struct Notes {
  std::optional<View> view;
  DamageList damage;
  Pointer pointer;
};

// Reads the server's events on a connection of its own, so that it never holds up a grab.
class Watcher {
 public:
  explicit Watcher(const ScreenChoice& choice);

  ScreenChange watch(Instant deadline, const Wakeup& wakeup);
  InputDevice* input_device() { return input_ ? &*input_ : nullptr; }

  // The rest is for any thread.
  // The server reports a place only once, until this object is emptied. 0 if it has no such extension.
  XID damage_object() const { return damage_object_; }
  // Each piece of damage is handed over once.
  Notes take_notes();
  // After a grab that failed: looks the target up again, and damages all of it.
  void start_over() { stale_ = true; }

 private:
  void suspend_screensaver();
  ScreenChange read_events();
  ScreenChange handle(XEvent& event);
  ScreenChange relocate();
  ScreenChange note_damage(Rect area);
  ScreenChange note_pointer(Instant now);
  Duration period() const { return notes_.view ? notes_.view->period : kUsualRefreshPeriod; }

  Connection connection_;
  Target target_;
  PointerTracker pointer_;
  XID damage_object_ = 0;
  int damage_event_ = -1;
  int randr_event_ = -1;
  Instant next_poll_ = kNever;  // of the whole picture, when the server cannot report damage
  bool watched_ = false;
  std::atomic<bool> stale_ = true;
  std::mutex mutex_;  // guards `notes_`, of which other threads change only the damage
  Notes notes_;
  std::optional<XtestDevice> input_;
};

}  // namespace airpane::sender::x11
