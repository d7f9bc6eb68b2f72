// Picks each picture's search range so that the mean encoding time keeps to an allowance. It fits the
// model on a few probes, and shares the allowance among groups of frames: docs/budgets.md.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "sender/budget/budgets.h"
#include "sender/budget/coding_model.h"

namespace airpane::sender {

// How much longer a picture takes with a search, until one has been timed.
inline constexpr double kAssumedSearchSlowdown = 2.5;

class EffortPlanner {
 public:
  // For a picture of `mbs` changed MBs. 0 is no search.
  int choose_range(Duration allowance, int64_t mbs);
  // For every picture. Only a fresh frame earns its allowance.
  void spend(Duration time, Duration allowance, bool fresh);
  // For a picture that was coded as chosen, and large enough to tell. Its range is 0 if it had no search.
  void learn(const Observation& seen);

  int fits() const { return fits_; }

 private:
  struct Option {
    int range = 0;
    double microseconds = 0;  // per MB
    double bits = 0;
  };

  int probe_range(Duration allowance, int64_t mbs) const;
  std::vector<Option> options(const CodingModel& model) const;
  Option plan_group(const CodingModel& model, Duration allowance, int64_t mbs) const;
  bool affords(double microseconds, int frames, Duration allowance, int64_t mbs) const;
  Setting within_probes(Setting setting) const;
  void learn_search(const Observation& seen);
  void start_afresh();

  Duration balance_{};
  double step_ = 1;
  std::optional<Observation> plain_;
  std::vector<Observation> probes_;
  std::optional<CodingModel> model_;
  int age_ = 0;  // pictures since the fit
  int fits_ = 0;
  Option group_;
  int group_left_ = 0;
};

}  // namespace airpane::sender
