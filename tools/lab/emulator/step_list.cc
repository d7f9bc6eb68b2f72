#include "tools/lab/emulator/step_list.h"

#include "tools/lab/emulator/number_table.h"

namespace airpane::lab {
namespace {

constexpr Duration kLongestTrace = 24h * 365;
// A link walks through each step, so this bounds the work for a second of it.
constexpr Duration kShortestPeriod = 1ms;

}  // namespace

void StepList::add(const TextLine& line, double seconds, BitRate rate) {
  if (!(seconds >= 0)) throw line_failure(line, "the time goes backwards");
  if (seconds > to_seconds(kLongestTrace - end_)) throw line_failure(line, "the trace is longer than a year");
  if (!(rate >= BitRate() && rate <= BitRate::mbps(1e6)))
    throw line_failure(line, "the rate is not from 0 to 1000000 Mbit/s");
  if (from_seconds(seconds) == 0s) return;
  if (steps_.empty() || steps_.back().rate != rate) steps_.push_back({end_, rate});
  end_ += from_seconds(seconds);
}

Schedule StepList::finish() {
  if (end_ < kShortestPeriod) throw Failure("it is shorter than a millisecond");
  Schedule schedule(std::move(steps_), end_);
  if (schedule.nominal() == BitRate()) throw Failure("its rate is zero throughout");
  return schedule;
}

}  // namespace airpane::lab
