// The delay-power-rate-distortion model: what a search range and a quantiser step give, and what they
// cost. The equations, and where they differ from the paper's: docs/budgets.md.
#pragma once

#include <span>

#include "sender/budget/laplacian.h"
#include "sender/budget/regression.h"

namespace airpane::sender {

struct Setting {
  double range = 1;  // lambda, from 1
  double step = 1;   // Q
};

struct Outcome {
  double deviation = 0;      // of the luma residual
  double bits = 0;           // per pixel
  double squared_error = 0;  // per sample; 0 if it was not measured
  double positions = 0;      // vectors tried per MB
  double microseconds = 0;   // per MB, at full clock speed
};

struct Observation {
  Setting setting;
  Outcome outcome;
};

class CodingModel {
 public:
  // `observations` must not be empty.
  explicit CodingModel(std::span<const Observation> observations);

  Outcome predict(Setting setting) const;
  // Scales all predictions by how far off this one was. With a weight of 1 it becomes exact.
  void correct(const Observation& observation, double weight);

  // The deviation is a exp(-b range) + c + d step.
  struct DeviationLaw {
    double a, b, c, d;
  };
  DeviationLaw deviation_law() const;

 private:
  void fit_deviation(std::span<const Observation> observations);
  double deviation_at(Setting setting) const;
  double compensated(const LinearFit& ratio, double RateDistortion::*part, Setting setting) const;

  double decay_ = 0;
  LinearFit deviation_;
  LinearFit log_bits_ratio_;  // these two: measured over Laplacian
  LinearFit log_error_ratio_;
  LinearFit log_positions_;
  LinearFit microseconds_;
  Outcome scale_{1, 1, 1, 1, 1};
};

// Power goes as the cube of clock speed. Both are shares of their full values.
double clock_speed_at(double power);

}  // namespace airpane::sender
