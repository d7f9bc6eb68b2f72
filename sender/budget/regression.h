// Least squares over a handful of terms.
#pragma once

#include <array>
#include <span>
#include <vector>

namespace airpane::sender {

// Terms that are left at zero get no weight.
using Terms = std::array<double, 5>;

struct Example {
  Terms terms{};
  double value = 0;
};

struct LinearFit {
  double constant = 0;
  Terms weights{};

  double operator()(const Terms& terms) const;
};

// Weights shrink a little towards zero, so terms that hardly vary, or vary together, do no harm.
// `examples` must not be empty.
LinearFit fit_linear(std::span<const Example> examples);
// A term whose weight comes out negative is left out.
LinearFit fit_rising(std::vector<Example> examples);

double squared_misfit(const LinearFit& fit, std::span<const Example> examples);

}  // namespace airpane::sender
