#pragma once

#include <memory>
#include <string>

#include <X11/Xlib.h>
#include <X11/Xutil.h>

namespace airpane::sender::x11 {

// A connection for one thread at a time. Xlib ends the process on any error; here a refused request
// is only noted, and a lost server shows in check_alive().
class Connection {
 public:
  Connection();
  ~Connection();
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;

  Display* display() const { return display_; }
  Window root() const { return DefaultRootWindow(display_); }
  const std::string& name() const { return name_; }

  bool has_extension(const char* extension) const;
  Atom atom(const char* atom_name) const { return XInternAtom(display_, atom_name, False); }
  // Throws Failure if the server has gone.
  void check_alive() const;

  // Runs `requests`, waits for the server, and tells whether it accepted them all.
  template <typename Requests>
  bool accepts(const Requests& requests) const {
    XSync(display_, False);
    const unsigned long before = refusals();
    requests();
    XSync(display_, False);
    return refusals() == before && !lost_;
  }

 private:
  static unsigned long refusals();

  std::string name_;
  Display* display_ = nullptr;
  bool lost_ = false;
};

template <auto kFree>
struct FreeWith {
  void operator()(auto* object) const { kFree(object); }
};

template <typename Object, auto kFree = XFree>
using Owned = std::unique_ptr<Object, FreeWith<kFree>>;

}  // namespace airpane::sender::x11
