// What the heading of a trace's column says that it holds.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "common/base/units.h"

namespace airpane::lab {

struct Heading {
  enum class Kind {
    kUnknown,
    kTime,
    kLesserTime,  // "date", "end" or "Zeit (ms)": the time, unless another column is
    kRate,
    kOther,  // packets, loss, signal strength
  };

  std::string text;
  Kind kind = Kind::kUnknown;
  std::optional<Duration> time_unit;
  std::optional<BitRate> rate_unit;
  bool has_unclear_unit = false;  // "ticks", "bytes" with no "per second", "MB/S"
  bool is_only_unit = false;

  bool names_time() const { return kind == Kind::kTime || kind == Kind::kLesserTime; }
};

// Only whole words count, so "loss_rate" is no rate and "limbo" no megabit.
Heading read_heading(std::string_view text);
// The units that a sentence names, apart from those of its own figures: "in kbit/s", but not "at 500 kbit/s".
Heading read_remark(std::string_view text);

}  // namespace airpane::lab
