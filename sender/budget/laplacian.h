// What quantising a Laplacian residual costs and loses. Equations 5, 6 and 10 to 12 of Li, Wu and Xiong.
#pragma once

namespace airpane::sender {

// The paper's gamma for inter coding: a value rounds up from this far below the next level.
inline constexpr double kRoundingOffset = 1.0 / 6;

struct RateDistortion {
  double bits = 0;  // both per sample
  double squared_error = 0;
};

// The paper's Q, in sample values, for the standard's QP'.
double quantiser_step(double qp);

RateDistortion quantised_laplacian(double deviation, double step);
// The mean over a 4x4 transform, whose variance halves with each step in frequency.
RateDistortion quantised_block(double deviation, double step);

}  // namespace airpane::sender
