#include "tools/lab/summary/sample.h"

#include <algorithm>
#include <array>
#include <numeric>

namespace airpane::lab {
namespace {

// The 97.5th percentile. Past the table, the first terms of its series in 1/n are within 0.1%.
double student_t(size_t freedom) {
  constexpr std::array kTable{12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262};
  const auto n = static_cast<double>(freedom);
  return freedom <= kTable.size() ? kTable[freedom - 1] : 1.960 + 2.372 / n + 2.823 / (n * n);
}

}  // namespace

void Sample::tidy() {
  std::erase_if(values_, std::not_fn(known));
  std::ranges::sort(values_);
}

double Sample::sum() const {
  return values_.empty() ? kUnknown : std::accumulate(values_.begin(), values_.end(), 0.0);
}

double Sample::percentile(double percent) const {
  if (values_.empty()) return kUnknown;
  const auto rank = static_cast<size_t>(std::ceil(percent * static_cast<double>(values_.size()) / 100));
  return values_[std::clamp<size_t>(rank, 1, values_.size()) - 1];
}

double Sample::margin() const {
  if (values_.size() < 2) return kUnknown;
  const double centre = mean();
  double squares = 0;
  for (const double value : values_) squares += (value - centre) * (value - centre);
  const auto count = static_cast<double>(values_.size());
  return student_t(values_.size() - 1) * std::sqrt(squares / (count - 1) / count);
}

}  // namespace airpane::lab
