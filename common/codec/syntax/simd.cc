#include "common/codec/syntax/simd.h"

#include <hwy/targets.h>

#include <algorithm>
#include <array>
#include <cstdlib>

#include "common/base/errors.h"

namespace airpane::codec {
namespace {

constexpr std::array<std::string_view, 5> kTargetNames = {"plain", "neon", "sse4", "avx2", "avx512"};

}  // namespace

std::string_view name_of(SimdTarget target) { return kTargetNames[static_cast<size_t>(target)]; }

std::vector<SimdTarget> supported_simd_targets() {
  std::vector<SimdTarget> targets = {SimdTarget::kPlain};
#if defined(__x86_64__)
  const auto supported = hwy::SupportedTargets();
  if ((supported & HWY_SSE4) != 0) targets.push_back(SimdTarget::kSse4);
  if ((supported & HWY_AVX2) != 0) targets.push_back(SimdTarget::kAvx2);
  if ((supported & HWY_AVX3) != 0) targets.push_back(SimdTarget::kAvx512);
#elif defined(__aarch64__)
  targets.push_back(SimdTarget::kNeon);
#endif
  return targets;
}

SimdTarget best_simd_target() {
  std::vector<SimdTarget> targets = supported_simd_targets();
  const char* cap = std::getenv("AIRPANE_SIMD");
  if (cap == nullptr || *cap == '\0') return targets.back();
  const auto* name = std::ranges::find(kTargetNames, std::string_view(cap));
  if (name == kTargetNames.end()) {
    throw UsageError("AIRPANE_SIMD is '{}'; use plain, neon, sse4, avx2 or avx512", cap);
  }
  while (static_cast<int>(targets.back()) > name - kTargetNames.begin()) targets.pop_back();
  return targets.back();
}

}  // namespace airpane::codec
