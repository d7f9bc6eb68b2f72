#include "sender/control/quantiser_search.h"

#include <gtest/gtest.h>

#include <cmath>

#include "common/base/random.h"

namespace airpane::sender {
namespace {

constexpr int kManyMbs = 8160;

// Sizes by quantiser. Each step has a slope of its own, from a plateau to a cliff.
std::vector<DataSize> random_curve(Random& random) {
  const double usual_slope = std::exp(-4.5 + 3.3 * random.uniform());
  std::vector<DataSize> sizes;
  double bytes = 4e6;
  for (int qp = 0; qp <= codec::kCoarsestQp.value; ++qp) {
    sizes.push_back(DataSize::bytes(100 + static_cast<int64_t>(bytes)));
    bytes *= std::exp(random.chance(0.04) ? -1.5 : -2 * usual_slope * random.uniform());
  }
  return sizes;
}

// One search meets one curve after another, as it does after cuts.
TEST(QuantiserSearch, EndsOnAFullFitWhateverTheSlope) {
  Random random(1);
  QuantiserSearch search;
  for (int round = 0; round < 2000; ++round) {
    const std::vector<DataSize> sizes = random_curve(random);
    const DataSize budget =
        sizes[static_cast<size_t>(random.between(12, 55))] * (1.1 + 0.2 * random.uniform());
    int trials = 0;
    search.begin(
        [&](codec::Qp qp) {
          ++trials;
          return sizes[static_cast<size_t>(qp.value)];
        },
        kManyMbs);
    const QuantiserChoice choice = search.finest_within({.size = budget, .finest = kFinestLossyQp});
    ASSERT_LE(trials, 10) << round;
    ASSERT_LE(choice.size, budget * 1.03) << round;
    const bool fills = choice.size > budget * 0.9 || choice.qp == kFinestLossyQp;
    ASSERT_TRUE(fills || search.predict({choice.qp.value - 1}) > budget * 0.97) << round;
  }
}

DataSize steady_size(codec::Qp qp) { return DataSize::bytes(2'000'000) * std::exp(-0.15 * qp.value); }

TEST(QuantiserSearch, TakesTheCoarsestIfNothingFits) {
  QuantiserSearch search;
  search.begin(steady_size, kManyMbs);
  EXPECT_EQ(search.finest_within({.size = DataSize::bytes(10), .coarsest = {45}}).qp.value, 45);
}

TEST(QuantiserSearch, AProcessorsLimitHoldsOnlyBelowItsQuantiser) {
  QuantiserSearch search;
  search.begin(steady_size, kManyMbs);
  const QuantiserLimits limits{.size = steady_size({12}), .fine_size = steady_size({40}), .fine_below = {20}};
  EXPECT_EQ(search.finest_within(limits).qp.value, 20);
}

TEST(QuantiserSearch, LearnsThatItsTrialsAreTooSmall) {
  const DataSize budget = steady_size({25});
  QuantiserSearch search;
  DataSize actual;
  for (int picture = 0; picture < 20; ++picture) {
    search.begin(steady_size, kManyMbs);
    const codec::Qp qp = search.finest_within({.size = budget}).qp;
    actual = steady_size(qp) * 1.5;
    search.learn(qp, actual);
  }
  EXPECT_NEAR(actual / budget, 0.94, 0.09);
}

}  // namespace
}  // namespace airpane::sender
