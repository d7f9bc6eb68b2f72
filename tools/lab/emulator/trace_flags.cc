#include "tools/lab/emulator/trace_flags.h"

#include "common/base/errors.h"
#include "common/base/quantity.h"

namespace airpane::lab {

void TraceFlags::declare(Command command, const std::string& help) {
  command.option({"--trace", "FILE", help}, [this](const std::string& path) {
    if (path.empty()) throw UsageError("the file's name is empty");
    path_ = path;
  });
  const auto hint = [&](const Flag& flag, const std::function<void(const std::string&)>& read) {
    command.option(flag, [this, name = flag.name, read](const std::string& given) {
      read(given);
      hint_flags_ += fmt::format(" {} {}", name, given);
    });
  };
  hint({"--trace-time-column", "NAME|N", "A table's column of times: its heading, or its number from 1"},
       [this](const std::string& given) { hints_.time_column = given; });
  hint({"--trace-rate-column", "NAME|N", "Its column of rates"},
       [this](const std::string& given) { hints_.rate_column = given; });
  hint({"--trace-time-unit", "UNIT", "The unit of its times, such as s or ms"},
       [this](const std::string& given) {
         hints_.time_unit = time_unit(given);
         if (!hints_.time_unit) throw UsageError("'{}' is not one of ns, us, ms, s, min, h and days", given);
       });
  hint({"--trace-rate-unit", "UNIT", "The unit of its rates, such as kbit/s or MB/s"},
       [this](const std::string& given) {
         hints_.rate_unit = rate_unit(given);
         if (!hints_.rate_unit)
           throw UsageError("'{}' is not a unit such as bit/s, Mbit/s, kB/s or MiB/s", given);
       });
  hint({"--trace-decimal", "point|comma", "Its decimal mark; the other parts thousands"},
       [this](const std::string& given) {
         if (given != "point" && given != "comma") throw UsageError("'{}' is not one of point, comma", given);
         hints_.decimal_mark = given == "point" ? '.' : ',';
       });
}

std::optional<Schedule> TraceFlags::schedule() const {
  if (!given() && !hint_flags_.empty()) throw UsageError("{} needs --trace", hint_flags_.substr(1));
  if (given() && !*read_) *read_ = read_trace(path_, hints_);
  return *read_;
}

}  // namespace airpane::lab
