// Which vector instructions the codec uses. A table of kernels is built for a SimdTarget: see dispatch.h.
#pragma once

#include <string_view>
#include <vector>

namespace airpane::codec {

enum class SimdTarget { kPlain, kNeon, kSse4, kAvx2, kAvx512 };

std::string_view name_of(SimdTarget target);

// What this CPU can run, slowest first. The first is kPlain.
std::vector<SimdTarget> supported_simd_targets();

// The fastest supported one, capped by AIRPANE_SIMD=plain|neon|sse4|avx2|avx512.
// Throws UsageError if that variable holds anything else.
SimdTarget best_simd_target();

}  // namespace airpane::codec
