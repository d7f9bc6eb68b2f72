#include <gtest/gtest.h>

#include <cmath>
#include <map>

#include "sender/budget/coding_model.h"

namespace airpane::sender {
namespace {

// Quantises the density itself, in thin strips.
RateDistortion by_integration(double deviation, double step) {
  const double laplace = std::sqrt(2.0) / deviation;
  const double strip = step / 600;
  std::map<int, double> levels;
  RateDistortion result;
  for (int index = 0; index * strip < 14 * deviation; ++index) {
    const double value = (index + 0.5) * strip;
    const double mass = laplace * std::exp(-laplace * value) * strip;
    const int level = static_cast<int>(value / step + kRoundingOffset);
    levels[level] += mass;
    result.squared_error += mass * std::pow(value - level * step, 2);
  }
  for (const auto& [level, mass] : levels) result.bits -= mass * std::log2(level == 0 ? mass : mass / 2);
  return result;
}

TEST(Laplacian, TheClosedFormsMatchAQuantisedDensity) {
  for (const double step : {2.0, 8.0, 25.0}) {
    const RateDistortion expected = by_integration(6, step);
    EXPECT_NEAR(quantised_laplacian(6, step).bits, expected.bits, 2e-3) << step;
    EXPECT_NEAR(quantised_laplacian(6, step).squared_error / expected.squared_error, 1, 2e-3) << step;
  }
}

TEST(Laplacian, AHugeStepCostsNothingAndLosesTheWholeVariance) {
  EXPECT_NEAR(quantised_block(0.5, 450).bits, 0, 1e-9);
  EXPECT_NEAR(quantised_block(0.5, 450).squared_error, 0.25, 1e-9);
  EXPECT_TRUE(std::isfinite(quantised_block(0, 450).bits));
}

Observation by_the_law(Setting setting) {
  const double deviation = 6 * std::exp(-0.25 * setting.range) + 3 + 0.05 * setting.step;
  const RateDistortion coded = quantised_block(deviation, setting.step);
  const double positions = 8 * std::pow(setting.range, 0.3) / std::pow(setting.step, 0.2);
  return {
      setting,
      {deviation, 1.5 * coded.bits, 2 * coded.squared_error, positions, 1 + 0.1 * positions + coded.bits}};
}

CodingModel model_of_the_law() {
  std::vector<Observation> observations;
  for (const double range : {1, 2, 4, 8, 16, 32}) {
    for (const double step : {3, 5, 8, 12}) observations.push_back(by_the_law({range, step}));
  }
  return CodingModel(observations);
}

TEST(CodingModel, RecoversAKnownLawAndPredictsBetweenItsPoints) {
  const CodingModel model = model_of_the_law();
  EXPECT_NEAR(model.deviation_law().a, 6, 0.05);
  EXPECT_NEAR(model.deviation_law().b, 0.25, 0.01);
  EXPECT_NEAR(model.deviation_law().d, 0.05, 0.002);
  const auto [setting, truth] = by_the_law({6, 6.5});
  const Outcome predicted = model.predict(setting);
  EXPECT_NEAR(predicted.bits / truth.bits, 1, 0.02);
  EXPECT_NEAR(predicted.squared_error / truth.squared_error, 1, 0.02);
  EXPECT_NEAR(predicted.microseconds / truth.microseconds, 1, 0.02);
}

TEST(CodingModel, ACorrectionCarriesOverToOtherSettings) {
  CodingModel model = model_of_the_law();
  Observation slower = by_the_law({32, 8});
  slower.outcome.microseconds *= 2;
  model.correct(slower, 1);
  EXPECT_NEAR(model.predict({4, 5}).microseconds / by_the_law({4, 5}).outcome.microseconds, 2, 0.05);
}

TEST(CodingModel, OneSettingIsEnoughForAFlatModel) {
  const std::vector<Observation> same(4, by_the_law({32, 8}));
  EXPECT_NEAR(CodingModel(same).predict({32, 8}).microseconds, same[0].outcome.microseconds, 1e-6);
}

TEST(CodingModel, AnEighthOfThePowerHalvesTheClock) { EXPECT_DOUBLE_EQ(clock_speed_at(0.125), 0.5); }

}  // namespace
}  // namespace airpane::sender
