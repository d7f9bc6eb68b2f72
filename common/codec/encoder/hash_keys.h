// The MB hash follows XXH3's inner loop. Each pair of pixels is mixed with a key of its own, and the
// product of the two halves is summed into one of eight 64-bit lanes. The pair itself goes into the
// next lane, so that a change must cancel in two sums to go unseen.
#pragma once

#include <bit>
#include <cstdint>

#include "common/base/image.h"
#include "common/codec/format.h"

namespace airpane::codec {

inline constexpr int kHashLanes = kMbSize / 2;
inline constexpr uint64_t kPairColourBits = uint64_t{kColourBits} << 32 | kColourBits;

struct alignas(64) HashKeys {
  uint64_t pairs[kMbSize][kHashLanes];
  uint64_t lanes[kHashLanes];
};
const HashKeys& hash_keys();

inline uint64_t fold_hash_lanes(const uint64_t (&sums)[kHashLanes], const HashKeys& keys) {
  uint64_t hash = 0;
  for (int lane = 0; lane < kHashLanes; lane += 2) {
    const uint64_t a = sums[lane] ^ keys.lanes[lane];
    const uint64_t b = sums[lane + 1] ^ keys.lanes[lane + 1];
#ifdef __SIZEOF_INT128__
    hash += a * b ^ static_cast<uint64_t>(static_cast<__uint128_t>(a) * b >> 64);
#else
    hash += a * b ^ std::rotl(a, 32) * std::rotl(b, 32);
#endif
  }
  return hash;
}

}  // namespace airpane::codec
