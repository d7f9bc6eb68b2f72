// Holds netem on a device, through tc, and takes it off again.
#pragma once

#include <memory>

#include "tools/lab/netem/tc_script.h"

namespace airpane::lab {

class Shaper {
 public:
  // Throws Failure, naming the cause: no netem, no right, or a qdisc that is already there.
  Shaper(TcScript script, const NetemSetting& first);
  ~Shaper();

  // Waits for tc, and throws Failure if it refuses.
  void set_and_check(const NetemSetting& setting);
  // Does not wait, unless tc is a whole pipe behind. A refusal is thrown by a later call.
  void set(const NetemSetting& setting);

 private:
  class Batch;

  void remove() noexcept;

  TcScript script_;
  std::unique_ptr<Batch> running_;
};

}  // namespace airpane::lab
