// Settings as lines for `tc -batch`.
//   netem (delay, loss) -> tbf (queue, rate) -> device
// netem has a rate too, but it fixes a packet's time on entry, so a change misses those that wait.
// tbf comes last however the two are nested, so its bucket must hold all that a slot of netem lets go.
#pragma once

#include <string>

#include "tools/lab/netem/profile.h"

namespace airpane::lab {

class TcScript {
 public:
  // With no `queue`, there is no tbf, and rates are ignored.
  TcScript(std::string device, std::optional<DataSize> queue) : device_(std::move(device)), queue_(queue) {}

  // The lines that lead from the last setting to this one: none if they are the same.
  std::string change_to(const NetemSetting& setting);
  std::string removal() const;

 private:
  std::string device_;
  std::optional<DataSize> queue_;
  std::optional<NetemSetting> last_;
};

}  // namespace airpane::lab
