#pragma once

#include "common/base/time.h"
#include "sender/source/screen/pointer_overlay.h"
#include "sender/source/x11/connection.h"

namespace airpane::sender::x11 {

// Follows the pointer's place and shape. A mouse's motion arrives as events. A program that moves the
// pointer causes none, so there is a slow poll as well.
class PointerTracker {
 public:
  // Places are relative to `window`.
  PointerTracker(const Connection& connection, Window window);

  void handle(const XEvent& event);
  Instant next_look(Duration refresh_period) const;
  // Asks the server.
  const Pointer& look(Instant now);

 private:
  void fetch_shape();

  const Connection& connection_;
  Window window_;
  int shape_event_ = -1;
  int input_opcode_ = -1;
  std::shared_ptr<const PointerShape> shape_;
  Pointer pointer_;
  bool shape_changed_ = false;
  bool stirred_ = true;
  Instant looked_at_;
  Instant moved_at_;
};

}  // namespace airpane::sender::x11
