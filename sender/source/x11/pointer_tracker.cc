#include "sender/source/x11/pointer_tracker.h"

#include <array>
#include <utility>

#include <X11/extensions/XInput2.h>
#include <X11/extensions/Xfixes.h>

namespace airpane::sender::x11 {
namespace {

constexpr Duration kIdlePoll = 250ms;     // these wake-ups are all that a still screen costs
constexpr Duration kActiveSpell = 250ms;  // of polling at the refresh rate, after each move

// Returns the extension's opcode, or -1 if the server lacks it.
int select_raw_motion(const Connection& connection) {
  int opcode = 0, first_event = 0, first_error = 0;
  int major = 2, minor = 2;  // from 2.1 on, raw events come during another program's grab too
  if (XQueryExtension(connection.display(), "XInputExtension", &opcode, &first_event, &first_error) ==
          False ||
      XIQueryVersion(connection.display(), &major, &minor) != Success) {
    return -1;
  }
  std::array<unsigned char, XIMaskLen(XI_RawMotion)> bits{};
  XISetMask(bits.data(), XI_RawMotion);
  XIEventMask mask{XIAllMasterDevices, static_cast<int>(bits.size()), bits.data()};
  XISelectEvents(connection.display(), connection.root(), &mask, 1);
  return opcode;
}

}  // namespace

PointerTracker::PointerTracker(const Connection& connection, Window window)
    : connection_(connection), window_(window), input_opcode_(select_raw_motion(connection)) {
  int first_event = 0, first_error = 0;
  if (XFixesQueryExtension(connection.display(), &first_event, &first_error) == False) return;
  XFixesSelectCursorInput(connection.display(), connection.root(), XFixesDisplayCursorNotifyMask);
  shape_event_ = first_event + XFixesCursorNotify;
  shape_changed_ = true;
}

void PointerTracker::handle(const XEvent& event) {
  if (event.type == shape_event_) shape_changed_ = true;
  if (event.type == GenericEvent && event.xgeneric.extension == input_opcode_) stirred_ = true;
}

Instant PointerTracker::next_look(Duration refresh_period) const {
  const bool active = stirred_ || shape_changed_ || looked_at_ < moved_at_ + kActiveSpell;
  return looked_at_ + (active ? refresh_period : kIdlePoll);
}

const Pointer& PointerTracker::look(Instant now) {
  looked_at_ = now;
  stirred_ = false;
  if (std::exchange(shape_changed_, false)) fetch_shape();
  Window root = None, child = None;
  int root_x = 0, root_y = 0;
  unsigned buttons = 0;
  Pointer seen;
  if (XQueryPointer(connection_.display(), window_, &root, &child, &root_x, &root_y, &seen.x, &seen.y,
                    &buttons) != False) {
    seen.shape = shape_;
  }
  if (seen != pointer_) moved_at_ = now;
  pointer_ = std::move(seen);
  return pointer_;
}

void PointerTracker::fetch_shape() {
  const Owned<XFixesCursorImage> cursor(XFixesGetCursorImage(connection_.display()));
  shape_.reset();
  if (!cursor) return;
  PointerShape shape{Image(Size{cursor->width, cursor->height}), cursor->xhot, cursor->yhot};
  // Xlib widens each pixel to a long.
  std::transform(cursor->pixels, cursor->pixels + shape.image.size().area(),
                 shape.image.mutable_view().pixels,
                 [](unsigned long pixel) { return static_cast<Pixel>(pixel); });
  shape_ = std::make_shared<const PointerShape>(std::move(shape));
}

}  // namespace airpane::sender::x11
