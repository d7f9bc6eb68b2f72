#pragma once

#include <string>

#include "common/base/screen_mode.h"
#include "sender/source/x11/connection.h"

namespace airpane::sender::x11 {

// A monitor on a RandR output that has nothing plugged in. It goes with this object.
class ExtraMonitor {
 public:
  // Claims an output, by preference one that a killed sender left on. Throws Failure if none is spare.
  ExtraMonitor();
  ~ExtraMonitor();

  const std::string& name() const { return name_; }
  // To the right of the others. Throws Failure if the server refuses.
  void turn_on(const ScreenMode& mode);

 private:
  bool claim(const std::string& output_name) const;
  bool fit_screen(Rect also) const;

  Connection connection_;
  XID output_ = 0;
  std::string name_;
  bool resized_ = false;
};

}  // namespace airpane::sender::x11
