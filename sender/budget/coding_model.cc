#include "sender/budget/coding_model.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace airpane::sender {
namespace {

// Keeps logarithms and ratios finite where nothing was coded.
constexpr double kTiny = 1e-6;
// Headers and vectors cost bits even when the residual is all zero.
constexpr double kSideBitsPerPixel = 0.03;

double log_of(double value) { return std::log(std::max(value, kTiny)); }

RateDistortion laplacian_at(double deviation, double step) {
  RateDistortion plain = quantised_block(deviation, step);
  plain.bits += kSideBitsPerPixel;
  return plain;
}

Terms deviation_terms(Setting setting, double decay) {
  return {std::exp(-decay * setting.range), setting.step};
}

Terms ratio_terms(double laplacian, double step) {
  const double log_step = std::log(step);
  return {log_of(laplacian), log_step, log_step * log_step};
}

Terms position_terms(Setting setting) {
  const double log_range = std::log(setting.range);
  const double log_step = std::log(setting.step);
  return {log_range, log_range * log_range, log_step, log_step * log_step, log_range * log_step};
}

// A block's first level costs more time than those that join it, which the root stands for.
Terms time_terms(const Outcome& outcome) {
  return {outcome.positions, outcome.bits, std::sqrt(outcome.bits)};
}

template <typename ToExample>
std::vector<Example> examples_of(std::span<const Observation> observations, ToExample to_example) {
  std::vector<Example> examples;
  examples.reserve(observations.size());
  for (const auto& [setting, outcome] : observations) examples.push_back(to_example(setting, outcome));
  return examples;
}

}  // namespace

CodingModel::CodingModel(std::span<const Observation> observations) {
  fit_deviation(observations);
  const auto fit_ratio = [&](double RateDistortion::*part, double Outcome::*measured) {
    return fit_linear(examples_of(observations, [&](Setting setting, const Outcome& outcome) {
      const double laplacian = laplacian_at(deviation_at(setting), setting.step).*part;
      return Example{ratio_terms(laplacian, setting.step), log_of(outcome.*measured) - log_of(laplacian)};
    }));
  };
  log_bits_ratio_ = fit_ratio(&RateDistortion::bits, &Outcome::bits);
  log_error_ratio_ = fit_ratio(&RateDistortion::squared_error, &Outcome::squared_error);
  log_positions_ = fit_linear(examples_of(observations, [](Setting setting, const Outcome& outcome) {
    return Example{position_terms(setting), log_of(outcome.positions)};
  }));
  microseconds_ = fit_rising(examples_of(observations, [](Setting /*setting*/, const Outcome& outcome) {
    return Example{time_terms(outcome), outcome.microseconds};
  }));
}

// The law is linear in all but b, so b is scanned.
void CodingModel::fit_deviation(std::span<const Observation> observations) {
  // Five to an octave, from 2 down to 0.01.
  constexpr int kDecays = 40;
  double least = std::numeric_limits<double>::infinity();
  for (int index = 0; index < kDecays; ++index) {
    const double decay = 2 * std::exp2(-index / 5.0);
    const std::vector<Example> examples =
        examples_of(observations, [decay](Setting setting, const Outcome& outcome) {
          return Example{deviation_terms(setting, decay), outcome.deviation};
        });
    const LinearFit fit = fit_rising(examples);
    if (const double misfit = squared_misfit(fit, examples); misfit < least) {
      least = misfit;
      decay_ = decay;
      deviation_ = fit;
    }
  }
}

double CodingModel::deviation_at(Setting setting) const {
  return std::max(deviation_(deviation_terms(setting, decay_)), kTiny);
}

double CodingModel::compensated(const LinearFit& ratio, double RateDistortion::*part, Setting setting) const {
  const double laplacian = laplacian_at(deviation_at(setting), setting.step).*part;
  return laplacian * std::exp(ratio(ratio_terms(laplacian, setting.step)));
}

Outcome CodingModel::predict(Setting setting) const {
  const Outcome fitted{.bits = compensated(log_bits_ratio_, &RateDistortion::bits, setting),
                       .positions = std::exp(log_positions_(position_terms(setting)))};
  return {scale_.deviation * deviation_at(setting), scale_.bits * fitted.bits,
          scale_.squared_error * compensated(log_error_ratio_, &RateDistortion::squared_error, setting),
          scale_.positions * fitted.positions,
          scale_.microseconds * std::max(microseconds_(time_terms(fitted)), kTiny)};
}

void CodingModel::correct(const Observation& observation, double weight) {
  const Outcome predicted = predict(observation.setting);
  for (const auto part : {&Outcome::deviation, &Outcome::bits, &Outcome::squared_error, &Outcome::positions,
                          &Outcome::microseconds}) {
    scale_.*part *= std::exp(weight * (log_of(observation.outcome.*part) - log_of(predicted.*part)));
  }
}

CodingModel::DeviationLaw CodingModel::deviation_law() const {
  const double scale = scale_.deviation;
  return {scale * deviation_.weights[0], decay_, scale * deviation_.constant, scale * deviation_.weights[1]};
}

double clock_speed_at(double power) { return std::cbrt(power); }

}  // namespace airpane::sender
