// Sets each picture's search effort, within the budgets if there are any. A live stream in `auto` mode
// searches only where the time is well spent: time at the encoder is delay, unless it hides behind the
// link's, or the link is so slow that nothing else helps.
#pragma once

#include "sender/budget/effort_planner.h"
#include "sender/control/picture_coder.h"
#include "sender/estimate/link_state.h"

namespace airpane::sender {

class SearchGovernor {
 public:
  SearchGovernor(const Budgets& budgets, bool minds_delay) : budgets_(budgets), minds_delay_(minds_delay) {}

  // Call before each picture, once its dirty MBs are known.
  void choose_effort(PictureCoder& coder, Duration period, BitRate capacity);
  // `time` is all that the picture took. `fresh`: it was a new frame.
  void learn(const PictureCoder& coder, const PictureTally& tally, Duration time, bool fresh);

 private:
  bool is_starved(PictureCoder& coder, DataSize room) const;
  Duration search_time(int dirty) const;
  bool worth_the_delay(int dirty, Duration period) const;
  void teach_planner(const PictureCoder& coder, const PictureTally& tally, Duration time);

  Budgets budgets_;
  bool minds_delay_;
  std::optional<Duration> allowance_;
  EffortPlanner planner_;
  int range_ = 0;
  SpeedMeter plain_;
  SpeedMeter searching_;
  DataSize size_per_mb_;
  bool coarse_ = false;  // the last picture was, so the next may be starved
  bool starved_ = false;
  bool allowed_ = false;
};

}  // namespace airpane::sender
