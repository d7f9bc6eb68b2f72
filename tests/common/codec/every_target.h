#pragma once

#include <gtest/gtest.h>

#include <string>

#include "common/codec/syntax/simd.h"

// Runs a suite of TestWithParam<SimdTarget> on each vector target that this CPU has.
#define AIRPANE_TEST_EVERY_TARGET(suite)                                                       \
  INSTANTIATE_TEST_SUITE_P(On, suite, testing::ValuesIn(airpane::test::vector_targets()),      \
                           [](const auto& test) { return std::string(name_of(test.param)); }); \
  GTEST_ALLOW_UNINSTANTIATED_PARAMETERIZED_TEST(suite)

namespace airpane::test {

inline std::vector<codec::SimdTarget> vector_targets() {
  std::vector<codec::SimdTarget> targets = codec::supported_simd_targets();
  std::erase(targets, codec::SimdTarget::kPlain);
  return targets;
}

}  // namespace airpane::test
