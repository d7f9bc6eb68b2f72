// Include this first in a *_simd.cc file, before hwy/foreach_target.h. Then:
//
//   #if AIRPANE_VECTOR_TARGET
//   namespace HWY_NAMESPACE { void use_vectors(Kernels& kernels) { ... } }
//   #endif
//   #if HWY_ONCE
//   Kernels kernels_for(SimdTarget target) {
//     Kernels kernels = plain_kernels();
//     AIRPANE_CALL_FOR_TARGET(target, use_vectors, kernels);
//     return kernels;
//   }
//   #endif
//
// The choice is an argument, not Highway's global state, so one process can compare targets.
#pragma once

#include "common/codec/syntax/simd.h"

#if defined(__x86_64__)
#define AIRPANE_VECTOR_TARGETS (HWY_SSE4 | HWY_AVX2 | HWY_AVX3)
#define HWY_DISABLED_TARGETS (~(AIRPANE_VECTOR_TARGETS | HWY_EMU128 | HWY_SCALAR))
#define HWY_COMPILE_ALL_ATTAINABLE
#define AIRPANE_CALL_FOR_TARGET(target, function, ...)                                    \
  do {                                                                                    \
    if ((target) == ::airpane::codec::SimdTarget::kSse4) N_SSE4::function(__VA_ARGS__);   \
    if ((target) == ::airpane::codec::SimdTarget::kAvx2) N_AVX2::function(__VA_ARGS__);   \
    if ((target) == ::airpane::codec::SimdTarget::kAvx512) N_AVX3::function(__VA_ARGS__); \
  } while (false)

#elif defined(__aarch64__)
// Every aarch64 CPU has NEON. Highway's run-time check also asks for AES, which some boards lack.
#define HWY_COMPILE_ONLY_STATIC
#define AIRPANE_VECTOR_TARGETS HWY_STATIC_TARGET
#define AIRPANE_CALL_FOR_TARGET(target, function, ...)                                               \
  do {                                                                                               \
    if ((target) == ::airpane::codec::SimdTarget::kNeon) HWY_STATIC_DISPATCH(function)(__VA_ARGS__); \
  } while (false)

#else
#define HWY_COMPILE_ONLY_SCALAR
#define AIRPANE_VECTOR_TARGETS 0
#define AIRPANE_CALL_FOR_TARGET(target, function, ...) static_cast<void>(target)
#endif

// False while Highway compiles its fallback, which the plain kernels stand in for.
#define AIRPANE_VECTOR_TARGET ((HWY_TARGET & AIRPANE_VECTOR_TARGETS) != 0)
