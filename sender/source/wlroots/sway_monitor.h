#pragma once

#include <filesystem>
#include <vector>

#include "common/base/file_descriptor.h"
#include "sender/source/wlroots/client.h"

namespace airpane::sender::wlroots {

// A headless output of sway's, which goes with this object.
//
// Each that we have made has a file beside sway's socket, and a running sender holds a lock on that. So an
// output is used again if its sender was killed, or if this sway cannot remove it.
class SwayMonitor {
 public:
  // Throws Failure if the compositor is not sway.
  SwayMonitor();
  ~SwayMonitor();

  // Throws Failure if sway refuses.
  const Output& turn_on(Client& client, const ScreenMode& mode);

 private:
  bool run(const std::string& command) const { return ask({"--", command}, "/dev/null"); }
  bool ask(std::vector<std::string> arguments, const std::string& answer_path) const;
  void evacuate() const;
  std::filesystem::path file_of(const std::string& output) const;
  bool claim(const std::string& output);
  bool reuse(Client& client);
  void create(Client& client);

  std::filesystem::path socket_;
  std::string name_;
  FileDescriptor lock_;
};

}  // namespace airpane::sender::wlroots
