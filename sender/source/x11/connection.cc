#include "sender/source/x11/connection.h"

#include <mutex>

#include "common/base/errors.h"

namespace airpane::sender::x11 {
namespace {

// Xlib reports an error on the thread that waits for the server, which is the connection's own.
thread_local unsigned long refused_requests = 0;

void survive_loss(Display* display, void* lost) {
  *static_cast<bool*>(lost) = true;
  // Xlib has locked the display for an exit, which would keep another thread from closing it.
  XUnlockDisplay(display);
}

void prepare_xlib() {
  XInitThreads();
  XSetErrorHandler([](Display*, XErrorEvent*) {
    ++refused_requests;
    return 0;
  });
  XSetIOErrorHandler([](Display*) { return 0; });
}

}  // namespace

Connection::Connection() : name_(XDisplayName(nullptr)) {
  static std::once_flag prepared;
  std::call_once(prepared, prepare_xlib);
  if (name_.empty()) {
    throw Failure(
        "there is no screen to capture, as DISPLAY is not set: run this on a desktop, or try "
        "--source pattern:desktop");
  }
  display_ = XOpenDisplay(name_.c_str());
  if (display_ == nullptr) {
    throw Failure("cannot open X display {}: check DISPLAY and XAUTHORITY, or try --source pattern:desktop",
                  name_);
  }
  XSetIOErrorExitHandler(display_, survive_loss, &lost_);
}

Connection::~Connection() { XCloseDisplay(display_); }

bool Connection::has_extension(const char* extension) const {
  int opcode = 0, first_event = 0, first_error = 0;
  return XQueryExtension(display_, extension, &opcode, &first_event, &first_error) != False;
}

void Connection::check_alive() const {
  if (lost_) throw Failure("lost the connection to X display {}: its session has ended", name_);
}

unsigned long Connection::refusals() { return refused_requests; }

}  // namespace airpane::sender::x11
