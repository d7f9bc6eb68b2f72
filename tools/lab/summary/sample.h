#pragma once

#include <functional>
#include <vector>

#include "tools/lab/summary/unknown.h"

namespace airpane::lab {

// Values to describe. Unknown ones are left out, and each figure of none is unknown.
class Sample {
 public:
  template <typename Range, typename Value>
  Sample(const Range& range, Value value) {
    for (const auto& element : range) values_.push_back(static_cast<double>(std::invoke(value, element)));
    tidy();
  }

  const std::vector<double>& sorted() const { return values_; }
  double sum() const;
  double mean() const { return sum() / static_cast<double>(values_.size()); }
  // By nearest rank, so it is always a value that occurred.
  double percentile(double percent) const;
  // Half the width of the mean's 95% confidence interval (Student's t); unknown with under two values.
  double margin() const;

 private:
  void tidy();

  std::vector<double> values_;
};

}  // namespace airpane::lab
