#pragma once

#include <sys/auxv.h>

namespace airpane::secure {

// Whether this processor has instructions for both halves of AES-GCM. A Raspberry Pi 4 has not, and ChaCha20
// is then several times faster.
inline bool has_aes_instructions() {
#if defined(__x86_64__) || defined(__i386__)
  return __builtin_cpu_supports("aes") && __builtin_cpu_supports("pclmul");
#elif defined(__aarch64__)
  constexpr unsigned long kNeeded = HWCAP_AES | HWCAP_PMULL;
  return (getauxval(AT_HWCAP) & kNeeded) == kNeeded;
#else
  return false;
#endif
}

}  // namespace airpane::secure
