// --trace, and the flags that say how to read a table.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "common/base/command_line.h"
#include "tools/lab/emulator/trace.h"

namespace airpane::lab {

class TraceFlags {
 public:
  // This object must outlive the parse.
  void declare(Command command, const std::string& help);

  bool given() const { return !path_.empty(); }
  // Nothing without --trace. The file is read once, even by copies of this object. Throws Failure.
  std::optional<Schedule> schedule() const;
  // "--trace walk.csv --trace-rate-column rx"
  std::string describe() const { return "--trace " + path_ + hint_flags_; }

 private:
  std::string path_;
  TableHints hints_;
  std::string hint_flags_;
  std::shared_ptr<std::optional<Schedule>> read_ = std::make_shared<std::optional<Schedule>>();
};

}  // namespace airpane::lab
