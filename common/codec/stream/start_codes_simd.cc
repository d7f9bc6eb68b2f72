#include "common/codec/stream/start_codes.h"
#include "common/codec/syntax/dispatch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/codec/stream/start_codes_simd.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#if AIRPANE_VECTOR_TARGET
HWY_BEFORE_NAMESPACE();
namespace airpane::codec::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

size_t find_marker(ByteView bytes) {
  const hn::ScalableTag<uint8_t> d;
  const size_t lanes = hn::Lanes(d);
  if (bytes.size() < lanes + 2) return plain_find_marker(bytes);
  // The last step overlaps the one before it.
  const size_t last = bytes.size() - lanes - 2;
  for (size_t next = 0;; next += lanes) {
    const uint8_t* at = bytes.data() + HWY_MIN(next, last);
    const auto excess = hn::SaturatedSub(hn::LoadU(d, at + 2), hn::Set(d, kEscapeByte));
    const auto found = hn::Eq(hn::Or(hn::Or(hn::LoadU(d, at), hn::LoadU(d, at + 1)), excess), hn::Zero(d));
    if (!hn::AllFalse(d, found)) return static_cast<size_t>(at - bytes.data() + hn::FindFirstTrue(d, found));
    if (next >= last) return bytes.size();
  }
}

void use_vector_finder(FindMarker& finder) { finder = find_marker; }

}  // namespace
}  // namespace airpane::codec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#if HWY_ONCE
namespace airpane::codec {

FindMarker marker_finder_for(SimdTarget target) {
  FindMarker finder = plain_find_marker;
  AIRPANE_CALL_FOR_TARGET(target, use_vector_finder, finder);
  return finder;
}

}  // namespace airpane::codec
#endif
