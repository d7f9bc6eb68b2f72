#include "sender/source/x11/watcher.h"

#include "common/base/log.h"

#include <X11/extensions/Xdamage.h>
#include <X11/extensions/Xrandr.h>
#include <X11/extensions/scrnsaver.h>

namespace airpane::sender::x11 {

Watcher::Watcher(const ScreenChoice& choice)
    : target_(connection_, choice), pointer_(connection_, target_.window()) {
  Display* display = connection_.display();
  // The root gets a ConfigureNotify when the list of monitors changes.
  XSelectInput(display, target_.window(), StructureNotifyMask);
  int first_event = 0, first_error = 0;
  // libXrandr leaks memory if it is asked about a server without the extension.
  if (connection_.has_extension(RANDR_NAME) &&
      XRRQueryExtension(display, &first_event, &first_error) != False) {
    XRRSelectInput(display, connection_.root(), RRScreenChangeNotifyMask);
    randr_event_ = first_event + RRScreenChangeNotify;
  }
  if (XDamageQueryExtension(display, &first_event, &first_error) != False) {
    // These events carry the rectangles, which saves a round trip before each grab.
    damage_object_ = XDamageCreate(display, target_.window(), XDamageReportDeltaRectangles);
    damage_event_ = first_event + XDamageNotify;
  } else {
    logging::warn("X display {} lacks the DAMAGE extension, so capture polls it", connection_.name());
    next_poll_ = Clock::now();
  }
  if (choice.allow_input) input_.emplace(connection_, target_.window(), notes_.view);
  XSync(display, False);
}

// The server's own blanking and DPMS. They resume when this connection closes.
void Watcher::suspend_screensaver() {
  int first_event = 0;
  int first_error = 0;
  if (XScreenSaverQueryExtension(connection_.display(), &first_event, &first_error) != 0) {
    XScreenSaverSuspend(connection_.display(), True);
  }
}

ScreenChange Watcher::watch(Instant deadline, const Wakeup& wakeup) {
  if (!std::exchange(watched_, true)) suspend_screensaver();
  // A round trip leaves events in Xlib's queue, where the socket does not show them.
  if (!stale_ && XEventsQueued(connection_.display(), QueuedAlready) == 0) {
    XFlush(connection_.display());
    wait_for_input({ConnectionNumber(connection_.display()), wakeup.fd()},
                   std::min({deadline, next_poll_, pointer_.next_look(period())}));
  }
  ScreenChange change = read_events();
  const Instant now = Clock::now();
  if (change == ScreenChange::kClosed) return change;
  if (stale_.exchange(false)) return relocate();
  if (now >= next_poll_) {
    next_poll_ = now + period();
    change = note_damage({0, 0, INT16_MAX, INT16_MAX});
  }
  // Damage does not wait for the pointer's round trip, unless it never lets up.
  const Duration grace = change == ScreenChange::kNothing ? Duration::zero() : period();
  if (now >= pointer_.next_look(period()) + grace) change = std::max(change, note_pointer(now));
  return change;
}

Notes Watcher::take_notes() {
  const std::scoped_lock lock(mutex_);
  Notes notes = notes_;
  notes_.damage.clear();
  return notes;
}

ScreenChange Watcher::read_events() {
  ScreenChange change = ScreenChange::kNothing;
  for (int count = XPending(connection_.display()); count > 0; --count) {
    XEvent event;
    XNextEvent(connection_.display(), &event);
    change = std::max(change, handle(event));
  }
  connection_.check_alive();
  return change;
}

ScreenChange Watcher::handle(XEvent& event) {
  if (event.type == damage_event_) {
    const XRectangle area = reinterpret_cast<const XDamageNotifyEvent&>(event).area;
    return note_damage({area.x, area.y, area.width, area.height});
  }
  if (event.type == DestroyNotify) {
    logging::info("the window was closed");
    const std::scoped_lock lock(mutex_);
    notes_.view.reset();
    return ScreenChange::kClosed;
  }
  if (event.type == randr_event_) XRRUpdateConfiguration(&event);
  if (event.type == randr_event_ || event.type == ConfigureNotify || event.type == MapNotify ||
      event.type == UnmapNotify) {
    stale_ = true;
  }
  pointer_.handle(event);
  return ScreenChange::kNothing;
}

ScreenChange Watcher::relocate() {
  const std::optional<View> view = target_.locate();
  {
    const std::scoped_lock lock(mutex_);
    notes_.view = view;
    notes_.damage.clear();
    if (!view) return ScreenChange::kNothing;
    notes_.damage.add(Rect::of(view->area.size()));
  }
  note_pointer(Clock::now());
  return ScreenChange::kPicture;
}

ScreenChange Watcher::note_damage(Rect area) {
  if (!notes_.view) {
    // A window also returns when its frame is mapped again, of which only this damage tells.
    stale_ = true;
    XDamageSubtract(connection_.display(), damage_object_, None, None);
    return ScreenChange::kNothing;
  }
  const Rect picture = notes_.view->area;
  const Rect inside = intersection(area, picture);
  if (inside.empty()) return ScreenChange::kNothing;
  const std::scoped_lock lock(mutex_);
  notes_.damage.add(shifted(inside, -picture.x, -picture.y));
  return ScreenChange::kPicture;
}

ScreenChange Watcher::note_pointer(Instant now) {
  Pointer pointer = pointer_.look(now);
  if (!notes_.view) return ScreenChange::kNothing;
  const Rect picture = notes_.view->area;
  pointer.x -= picture.x;
  pointer.y -= picture.y;
  if (intersection(pointer.area(), Rect::of(picture.size())).empty()) pointer = {};
  if (pointer == notes_.pointer) return ScreenChange::kNothing;
  const std::scoped_lock lock(mutex_);
  notes_.pointer = std::move(pointer);
  return ScreenChange::kPointer;
}

}  // namespace airpane::sender::x11
