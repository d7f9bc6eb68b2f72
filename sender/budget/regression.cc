#include "sender/budget/regression.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace airpane::sender {
namespace {

constexpr size_t kTerms = Terms{}.size();
// Keeps the system solvable when a term has not varied.
constexpr double kRidge = 1e-3;

using Matrix = std::array<Terms, kTerms>;

// The matrix is positive definite, so elimination needs no pivoting.
Terms solve(Matrix matrix, Terms right) {
  for (size_t pivot = 0; pivot < kTerms; ++pivot) {
    for (size_t row = 0; row < kTerms; ++row) {
      if (row == pivot) continue;
      const double factor = matrix[row][pivot] / matrix[pivot][pivot];
      for (size_t column = 0; column < kTerms; ++column)
        matrix[row][column] -= factor * matrix[pivot][column];
      right[row] -= factor * right[pivot];
    }
  }
  for (size_t row = 0; row < kTerms; ++row) right[row] /= matrix[row][row];
  return right;
}

Example mean_of(std::span<const Example> examples) {
  const auto count = static_cast<double>(examples.size());
  Example mean;
  for (const Example& example : examples) {
    for (size_t term = 0; term < kTerms; ++term) mean.terms[term] += example.terms[term] / count;
    mean.value += example.value / count;
  }
  return mean;
}

}  // namespace

double LinearFit::operator()(const Terms& terms) const {
  return std::inner_product(terms.begin(), terms.end(), weights.begin(), constant);
}

LinearFit fit_linear(std::span<const Example> examples) {
  const Example mean = mean_of(examples);
  Matrix matrix{};
  Terms right{};
  for (size_t row = 0; row < kTerms; ++row) {
    matrix[row][row] = kRidge;
    for (const Example& example : examples) {
      const double offset = example.terms[row] - mean.terms[row];
      right[row] += offset * (example.value - mean.value);
      for (size_t column = 0; column < kTerms; ++column)
        matrix[row][column] += offset * (example.terms[column] - mean.terms[column]);
    }
  }
  LinearFit fit{.weights = solve(matrix, right)};
  fit.constant = mean.value - fit(mean.terms);
  return fit;
}

LinearFit fit_rising(std::vector<Example> examples) {
  for (;;) {
    const LinearFit fit = fit_linear(examples);
    const auto lowest = static_cast<size_t>(std::ranges::min_element(fit.weights) - fit.weights.begin());
    if (!(fit.weights[lowest] < 0)) return fit;
    for (Example& example : examples) example.terms[lowest] = 0;
  }
}

double squared_misfit(const LinearFit& fit, std::span<const Example> examples) {
  double sum = 0;
  for (const Example& example : examples) sum += std::pow(fit(example.terms) - example.value, 2);
  return sum;
}

}  // namespace airpane::sender
