#pragma once

#include <list>
#include <optional>
#include <string>
#include <vector>

#include "common/base/file_descriptor.h"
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

  // WirePlumber, which links streams.
  void start_session_manager();
  void start_wlr_back_end(const std::string& compositor_socket);
  // The real xdg-desktop-portal, in front of a back end that has this name or soon will.
  void start_portal(const char* back_end = kBackEnd);
  // The folder is its home, and holds its sockets.
  void start(const std::vector<std::string>& command, const std::vector<std::string>& environment = {});
  void wait_for_name(const char* name) const;

  const ScratchFolder& folder() const { return folder_; }
  FileDescriptor connect_to_pipewire() const;
  std::string consent_path() const { return folder_.path("state/airpane/screen-consent"); }
  std::string logs() const;

 private:
  void wait_for_file(const char* name) const;

  ScratchFolder folder_;
  ScopedVariable bus_address_{"DBUS_SESSION_BUS_ADDRESS", "unix:path=" + folder_.path("bus")};
  ScopedVariable state_{"XDG_STATE_HOME", folder_.path("state")};
  std::list<Process> processes_;  // the newest first, which is the order to end them in
  sd_bus* bus_ = nullptr;
};

}  // namespace airpane::test
