#pragma once

#include <list>
#include <map>
#include <string>

#include "common/base/wakeup.h"
#include "sender/source/screen/screen.h"
#include "sender/source/wlroots/protocols.h"

namespace airpane::sender::wlroots {

struct Output {
  void handle(uint32_t event, const wl_argument* arguments);

  uint32_t global = 0;
  Proxy proxy;
  std::string name;
  uint32_t transform = WL_OUTPUT_TRANSFORM_NORMAL;
  Duration period = kUsualRefreshPeriod;
  bool gone = false;
};

// A connection to the compositor, for one thread at a time. It throws Failure once that has gone.
class Client {
 public:
  // Null if no compositor answers.
  static std::unique_ptr<Client> connect();
  explicit Client(wl_display* display);

  // Null unless the compositor has it, in that version.
  Proxy bind(const wl_interface& wanted, int version) const;
  // They stay in the list, and in place, when they are gone.
  const std::list<Output>& outputs() const { return outputs_; }
  // Null if none that is in use has this name.
  const Output* find_output(const std::string& name) const;

  // Returns when the compositor has handled all requests, and its outputs are known.
  void catch_up();
  // Sends the requests, sleeps as Screen::watch() does, and handles the events.
  void wait(Instant deadline, const Wakeup& wakeup);

  // The registry's events.
  void handle(uint32_t event, const wl_argument* arguments);

 private:
  struct Global {
    uint32_t id;
    uint32_t version;
  };

  Proxy bind(uint32_t global, const wl_interface& wanted, uint32_t version) const;

  std::unique_ptr<wl_display, decltype(&wl_display_disconnect)> display_;
  Proxy registry_;
  std::map<std::string, Global> globals_;
  std::list<Output> outputs_;
};

}  // namespace airpane::sender::wlroots
