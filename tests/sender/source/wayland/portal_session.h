#pragma once

#include <list>
#include <optional>
#include <string>
#include <vector>

#include "common/base/process.h"
#include "tests/sender/source/viewer.h"
#include "tests/support/scratch_folder.h"

struct sd_bus;

namespace airpane::test {

// A private session bus and PipeWire, which this process uses while the object lives.
class PortalSession {
 public:
  // Why it cannot run on this machine, for GTEST_SKIP.
  static std::optional<std::string> obstacle();

  PortalSession();
  ~PortalSession();

  // The portal's back end takes this name.
  static constexpr const char* kBackEnd = "org.freedesktop.impl.portal.desktop.wlr";

  void start_wlr_back_end(const std::string& compositor_socket);
  // The real xdg-desktop-portal. A back end must be running.
  void start_portal();
  std::string consent_path() const { return folder_.path("state/airpane/screen-consent"); }
  std::string logs() const;

 private:
  void start(const std::vector<std::string>& command, const std::vector<std::string>& environment = {});
  void wait_for_name(const char* name) const;
  void wait_for_file(const char* name) const;

  ScratchFolder folder_;
  ScopedVariable bus_address_{"DBUS_SESSION_BUS_ADDRESS", "unix:path=" + folder_.path("bus")};
  ScopedVariable state_{"XDG_STATE_HOME", folder_.path("state")};
  std::list<Process> processes_;  // the newest first, which is the order to end them in
  sd_bus* bus_ = nullptr;
};

}  // namespace airpane::test
