// The flags that describe a link, shared by airpane-lab's link, simulate and measure.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/command_line.h"
#include "tools/lab/emulator/link_settings.h"
#include "tools/lab/emulator/trace_flags.h"

namespace airpane::lab {

class LinkFlags {
 public:
  // This object must outlive the parse.
  void declare(Command command);

  // The forward direction; return_direction() gives the other. Reads the trace. Throws UsageError
  // if flags conflict, and Failure if the trace is unreadable.
  LinkSettings settings() const;
  // Whether --rate, --trace or --channel was given.
  bool has_bottleneck() const;
  uint64_t seed() const { return seed_; }
  // "--delay 2 --rate 20", as given; empty for a perfect link.
  std::string describe() const;

  void set_seed(uint64_t seed) { seed_ = seed; }
  // What --help calls the number that --NAME takes, such as "MS". Nothing if no link flag is like that.
  static std::optional<std::string_view> placeholder_of(std::string_view name);
  // As if such a flag had been given. Throws UsageError if the value is out of range.
  void set_number(std::string_view name, std::string_view text);

 private:
  std::optional<double> number(std::string_view name) const;

  std::map<std::string_view, std::optional<double>> numbers_;
  TraceFlags trace_;
  bool channel_60ghz_ = false;
  bool tcp_flow_ = false;
  std::vector<std::string> outages_;
  uint64_t seed_ = 1;
};

}  // namespace airpane::lab
