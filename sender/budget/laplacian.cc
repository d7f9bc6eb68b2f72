#include "sender/budget/laplacian.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace airpane::sender {

double quantiser_step(double qp) { return 0.625 * std::exp2(qp / 6); }

// Written with negative exponents only, so that a coarse step cannot overflow.
RateDistortion quantised_laplacian(double deviation, double step) {
  constexpr double kLeastDeviation = 1e-3;
  const double laplace = std::numbers::sqrt2 / std::max(deviation, kLeastDeviation);
  const double x = laplace * step;
  const double nonzero = std::exp(-x * (1 - kRoundingOffset));
  const double within_step = -std::expm1(-x);
  const double level_bits =
      x * std::numbers::log2e * (1 / within_step - kRoundingOffset) - std::log2(within_step) + 1;
  return {.bits = -(1 - nonzero) * std::log2(1 - nonzero) + nonzero * level_bits,
          .squared_error =
              (2 - x * nonzero * (2 + x - 2 * kRoundingOffset * x) / within_step) / (laplace * laplace)};
}

RateDistortion quantised_block(double deviation, double step) {
  constexpr int kCoefficientsOnDiagonal[] = {1, 2, 3, 4, 3, 2, 1};
  double variance = deviation * deviation * 1024 / 225;
  RateDistortion mean;
  for (const int count : kCoefficientsOnDiagonal) {
    const RateDistortion one = quantised_laplacian(std::sqrt(variance), step);
    mean.bits += one.bits * count / 16;
    mean.squared_error += one.squared_error * count / 16;
    variance /= 2;
  }
  return mean;
}

}  // namespace airpane::sender
