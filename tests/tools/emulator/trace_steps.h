#pragma once

#include <string>

#include "common/base/errors.h"
#include "tools/lab/emulator/trace.h"

namespace airpane::lab {

// "start:Mbit/s ... /period", in seconds; or the error.
inline std::string steps_of(const std::string& content, const TableHints& hints = {}) {
  try {
    const Schedule schedule = parse_trace(content, hints).schedule;
    std::string text;
    for (Duration time{}; time < schedule.period(); time = schedule.at(time).end) {
      text += fmt::format("{:g}:{:g} ", to_seconds(time), schedule.at(time).rate.in_mbps());
    }
    return text + fmt::format("/{:g}", to_seconds(schedule.period()));
  } catch (const Failure& failure) {
    return failure.what();
  }
}

}  // namespace airpane::lab
